import { Coordination, component, Systems, Web } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import { onTestFinished } from 'vitest';
import { coordination } from '../src/coordination/service.ts';
import { backend } from '../src/team/backend.ts';

let started = 0;

export const text = {
  encode: (value) => Buffer.from(value),
  decode: (bytes) => Buffer.from(bytes).toString(),
};

/** A kernel with the coordination service and two apps that use it. */
export async function startMember(etcd) {
  const self = { uid: `member-${started++}`, version: '1.0.0', address: '127.0.0.1' };
  const surroundings = component({
    name: 'surroundings',
    provides: { systems: Systems, web: Web },
    activate: () => ({ systems: { self }, web: { url: 'https://127.0.0.1:1', fingerprint: '' } }),
  });
  const services = {};
  const user = (id) => ({
    id,
    components: [
      component({
        name: 'user',
        needs: { shared: Coordination },
        activate: ({ shared }) => Object.assign(services, { [id]: shared }),
      }),
    ],
  });
  const harness = await startHarness({
    host: { etcd },
    apps: [
      { id: 'teaming', essential: true, components: [surroundings, backend, coordination] },
      user('app'),
      user('other'),
    ],
  });
  onTestFinished(harness.stop);
  return { harness, ...services };
}
