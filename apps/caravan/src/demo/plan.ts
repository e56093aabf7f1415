import type { NetworkPlan } from '@caravan/sdk/simulation';

const CORES = ['core-1', 'core-2'];
const EDGES = {
  office: ['desk-1', 'desk-2', 'printer'],
  lab: ['bench-1', 'bench-2'],
  servers: ['web', 'database', 'files'],
  annex: ['kiosk', 'camera'],
};

/** Its dpids and addresses differ from Mininet's, so both can be connected at once. */
export const DEMO_PLAN: NetworkPlan = {
  switches: [...CORES, ...Object.keys(EDGES)].map((name, index) => ({
    name,
    dpid: 0xde30_0000_0000_0001n + BigInt(index),
    version: name === 'annex' ? '1.0' : '1.3',
  })),
  hosts: Object.entries(EDGES)
    .flatMap(([edge, names]) => names.map((name) => ({ name, switch: edge })))
    .map((host, index) => ({ ...host, ip: `192.0.2.${index + 1}` })),
  links: CORES.flatMap((from) => Object.keys(EDGES).map((to) => ({ from, to }))),
};
