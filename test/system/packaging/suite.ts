import { run } from '../support/command.ts';
import type { Suite } from '../support/suite.ts';
import { CHECKOUT, RUNTIMES } from './places.ts';
import { makePrebuilds } from './prebuilds.ts';

export default {
  description: 'installing Caravan, and Debian packages inside apps',
  needs: [{ debian: ['curl', 'git', 'g++', 'make', 'procps', 'python3', 'systemd'], npm: RUNTIMES }],
  async prepare() {
    await makePrebuilds();
    await run(['npm', 'run', 'pack'], { cwd: CHECKOUT });
  },
  hostNetwork: true,
} satisfies Suite;
