import { mininetNeeds } from '../support/mininet.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'the controller and the codec against real Open vSwitch',
  needs: [mininetNeeds, { debian: ['openvswitch-testcontroller', 'openssl'] }],
} satisfies Suite;
