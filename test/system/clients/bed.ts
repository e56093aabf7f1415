import type { Controller } from '../../support/controller.ts';
import type { Mininet } from '../support/mininet.ts';
import type { Client } from './client.ts';

export const SOON = { timeout: 30_000, interval: 100 };

/** h1 - s1 - s2 - h2, where s1 speaks OpenFlow 1.0 and s2 1.3. Hosts are on port 1, and the link on port 2. */
export interface Bed {
  controller: Controller;
  network: Mininet;
  client: Client;
}

export const S1 = '00:00:00:00:00:00:00:01';
export const S2 = '00:00:00:00:00:00:00:02';
