import { mininetNeeds } from '../support/mininet.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'the network apps on Mininet with real Open vSwitch',
  needs: [mininetNeeds],
} satisfies Suite;
