import { appZip } from '../../support/apps.ts';

export const PROBE = 'test.probe';
/** The priority of the flows that the probe writes. They match frames that nobody sends. */
const MARK_PRIORITY = 7;

const source = (version, failsAt) => `
  import { Action, Controller, Coordination, component, setting, Team, Type, Web } from '@caravan/sdk';
  import { json } from 'node:stream/consumers';
  const text = { encode: (value) => Buffer.from(value), decode: (bytes) => Buffer.from(bytes).toString() };
  const clock = () => Number(process.hrtime.bigint() / 1000n);

  export default component({
    name: 'main',
    needs: { web: Web, shared: Coordination, team: Team, controller: Controller },
    config: { colour: setting.text({ default: 'red', description: 'Colour' }) },
    activate({ web, shared, team, controller }, context) {
      if (team.self.address === '${failsAt}') throw new Error('not on this machine');
      context.onModified(() => {});
      const route = (method, name, handle) =>
        web.route({ method, path: '/sdn/v2.0/probe/' + name, summary: name, audit: false, handle,
          ...(method === 'POST' && { body: Type.Any() }) });
      route('GET', 'self', () => ({ ...team.self, ...context.config, version: '${version}' }));
      route('GET', 'peers', async () => ({ peers: await Promise.all(team.peers().map(async ({ uid }) =>
        (await json((await team.call(uid, { method: 'GET', path: '/sdn/v2.0/probe/self' })).body)).address)) }));

      const map = shared.map('register', text);
      route('POST', 'get', async () => (await map.get('k')) ?? { version: 0 });
      route('POST', 'put', async ({ body }) => ({ version: await map.put('k', body.value) }));
      route('POST', 'cas', async ({ body }) => ({ version: await map.compareAndSet('k', body.from || undefined, body.value) }));
      route('POST', 'lock', async () => {
        const asked = clock();
        const lock = await shared.lock('l', { leaseMs: 2000, waitMs: 500 });
        if (!lock) return {};
        const from = clock();
        await new Promise((resolve) => setTimeout(resolve, 20));
        const to = clock();
        await lock.release();
        // A holder that was frozen for longer than its lease has no claim to have been alone.
        return { token: lock.fencingToken, held: to - asked < 2e6 ? [from, to] : undefined };
      });

      // While told to, it writes numbered flows to each switch that it takes itself to be master of.
      const terms = new Map();
      let [writing, count] = [false, 0];
      controller.onRole(({ datapath: { dpid }, role }) => role === 'master' && terms.set(dpid, (terms.get(dpid) ?? 0) + 1));
      route('POST', 'write', ({ body }) => { writing = body.on; });
      context.every(40, () => {
        for (const { dpid, role } of writing ? controller.datapaths() : []) {
          const writer = (Number(team.self.address.at(-1)) * 256 + (terms.get(dpid) ?? 0)).toString(16).padStart(4, '0');
          const mac = ('02' + writer + (++count).toString(16).padStart(6, '0')).replace(/..(?!$)/g, '$&:');
          if (role === 'master') controller.addFlow(dpid, { priority: ${MARK_PRIORITY}, match: { eth_src: mac }, actions: [] }).catch(() => {});
        }
      });
    },
  });`;

/** An app that lets a test use the team's services. `failsAt` is the address of a member where it cannot start. */
export const probeZip = (version, failsAt = '') =>
  appZip({ id: PROBE, version, source: source(version, failsAt) });

/** Who wrote the probe's flows on a switch, oldest first, as `<member>.<its term as master>`, with repeats folded. */
export async function writersOn(ovs, bridge) {
  const marks = [
    ...(await ovs.ofctl('dump-flows', bridge)).matchAll(/duration=([\d.]+)s.*dl_src=02:(\w\w):(\w\w):/g),
  ];
  const writers = marks
    .sort((a, b) => b[1] - a[1])
    .map(([, , member, term]) => `${Number(member) - 1}.${term}`);
  return writers.filter((writer, at) => writer !== writers[at - 1]);
}
