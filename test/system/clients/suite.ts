import { mininetNeeds } from '../support/mininet.ts';
import type { PackageSet } from '../support/needs.ts';
import type { Suite } from '../support/suite.ts';

export const CLIENT: PackageSet = {
  name: 'hp-sdn-client',
  packages: ['requests==2.32.5'],
  // It asks for `distribute`, which it never imports and which Python 3 cannot install.
  withoutDependencies: ['hp-sdn-client==1.1.1'],
};

export const SCHEMATHESIS: PackageSet = {
  name: 'schemathesis',
  packages: ['schemathesis==4.32.5', 'hypothesis==6.177.1'],
};

export default {
  description: 'the unmodified hp-sdn-client against Mininet, and Schemathesis against the OpenAPI document',
  needs: [mininetNeeds, { pypi: [CLIENT, SCHEMATHESIS] }],
} satisfies Suite;
