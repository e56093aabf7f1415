import { helper } from './helper.ts';
import { debianPackages } from './packages.ts';
import { teamAddress } from './team-address.ts';

export default [helper, debianPackages, teamAddress];
