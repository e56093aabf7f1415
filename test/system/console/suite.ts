import type { Suite } from '../support/suite.ts';
import { teamNeeds } from '../team/testbed.ts';

export default {
  description: 'the web console in a real Chromium',
  needs: [...teamNeeds, { debian: ['chromium', 'fonts-dejavu-core'] }],
} satisfies Suite;
