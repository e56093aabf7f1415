import { openVSwitchNeeds } from '../support/open-vswitch.ts';
import type { Suite } from '../support/suite.ts';

export default {
  description: 'the web console in a real Chromium',
  needs: [openVSwitchNeeds, { debian: ['chromium', 'fonts-dejavu-core'] }],
} satisfies Suite;
