import { setTimeout as sleep } from 'node:timers/promises';

/** Bounds the run if a test never stops it. */
const MAX_CALLS = 1500;
const KINDS = ['get', 'cas', 'put', 'get', 'lock'];

/** One client for each member keeps calling the probe app, and writes down what it sees. */
export function startWorkload(members) {
  const history = [];
  let stopped = false;

  async function call({ controller }, kind, body) {
    const operation = { kind, ...body, start: performance.now() };
    history.push(operation);
    const reply = await controller.rest.post(`/probe/${kind}`, body).catch(() => undefined);
    if (reply?.status === 200) Object.assign(operation, reply.body, { end: performance.now() });
    return operation;
  }

  const clients = members.map(async (member) => {
    let from = 0;
    for (let turn = 0; turn < MAX_CALLS && !stopped; turn++) {
      const kind = KINDS[turn % KINDS.length];
      const value = `${member.host.index}-${turn}`;
      from = (await call(member, kind, { put: { value }, cas: { value, from } }[kind] ?? {})).version ?? from;
      // Paces the load; nothing waits on it.
      await sleep(100);
    }
  });

  return {
    /** Ends with a read on every member, so that a lost write would show. */
    async stop() {
      stopped = true;
      await Promise.all(clients);
      for (const member of members) await call(member, 'get', {});
      return history;
    },
  };
}
