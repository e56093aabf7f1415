import type { Suite } from '../support/suite.ts';

export default {
  description: 'logins through a real Keystone, and metrics read by a real Prometheus',
  needs: [{ debian: ['keystone', 'prometheus', 'openssl'] }],
} satisfies Suite;
