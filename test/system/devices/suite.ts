import { openVSwitchNeeds } from '../support/open-vswitch.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'device drivers against real Open vSwitch and a real snmpd',
  needs: [openVSwitchNeeds, { debian: ['snmpd'] }],
} satisfies Suite;
