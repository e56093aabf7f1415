import type { Suite } from '../support/suite.ts';

export default {
  description: 'installing Caravan, and Debian packages inside apps',
  needs: [{ debian: ['curl'] }],
} satisfies Suite;
