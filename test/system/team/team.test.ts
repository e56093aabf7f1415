// One team lives through all of these tests, in this order.
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { generateSigningKey } from '../../../packages/kernel/src/archive/index.ts';
import { exampleZip } from '../../support/apps.ts';
import { Mininet } from '../support/mininet.ts';
import { linear } from '../support/topology.ts';
import { violations } from './history.ts';
import { PROBE, probeZip, writersOn } from './probe-app.ts';
import { type Member, Testbed, teamOf } from './testbed.ts';
import { startWorkload } from './workload.ts';

vi.setConfig({ hookTimeout: 300_000 });

let bed: Testbed;
let network: Mininet;
let members: readonly Member[];

const rest = (index) => members[index].controller.rest;
const onAll = (ask, among = [0, 1, 2]) => Promise.all(among.map(async (index) => ask(rest(index))));
const probes = (field, among) =>
  onAll(async (client) => (await client.get('/probe/self')).body[field], among);
const datapath = (name) => `/of/datapaths/${network.dpid(name)}`;
const statuses = async (index) =>
  (await rest(index).get('/systems')).body.systems?.map(({ status }) => status);
const whole = () =>
  expect.poll(() => Promise.all([0, 1, 2].map(statuses))).toEqual(Array(3).fill(Array(3).fill('active')));

/** The master of a switch as an index, by the word of one member. */
async function masterOf(name, asked) {
  const { controllers } = (await rest(asked).get(`${datapath(name)}/controllers`)).body;
  return members.findIndex(({ host }) => host.address === controllers?.master);
}
/** Waits until each switch's master knows that it is. */
const mastered = (index, names = ['s1', 's2']) =>
  expect.poll(() => Promise.all(names.map((name) => masterOf(name, index)))).toEqual(names.map(() => index));

beforeAll(async () => {
  bed = await Testbed.start(4);
  members = bed.members;
  // One at a time: the first makes the tables.
  for (const { controller } of members.slice(0, 3)) await controller.start();
  const topology = linear(3, 2);
  topology.switches[1].version = '1.0';
  network = await Mininet.start(topology, { controllers: bed.targets.slice(0, 3) });
});
afterAll(async () => {
  await network?.stop();
  await bed?.close();
});

describe('forming', () => {
  test("a team needs running controllers, and takes on its founder's apps", async () => {
    await rest(0).deploy(await probeZip('1.0.0'));
    await rest(0).deploy(exampleZip('learning-switch'));
    await rest(0).act('caravan.path-daemon', 'disable');
    expect((await rest(0).get('/team')).status).toBe(404);
    expect((await rest(0).post('/team', teamOf(members))).body.message).toContain(
      'No controller at 10.77.0.4',
    );

    expect((await rest(0).post('/team', teamOf(members.slice(0, 3)))).status).toBe(202);
    await whole();
    await expect.poll(() => probes('version')).toEqual(['1.0.0', '1.0.0', '1.0.0']);
    expect((await probes('role')).sort()).toEqual(['leader', 'member', 'member']);
    expect((await rest(1).get('/probe/peers')).body.peers).toEqual(['10.77.0.1', '10.77.0.3']);
  });

  test('switches in no region are balanced, and Open vSwitch agrees on the roles', async () => {
    const masters = () => Promise.all(['s1', 's2', 's3'].map((name) => masterOf(name, 0)));
    await expect.poll(async () => (await masters()).sort()).toEqual([0, 1, 2]);
    for (const [at, master] of (await masters()).entries()) {
      const roles = bed.targets
        .slice(0, 3)
        .map((target, index) => [target, index === master ? 'master' : 'slave']);
      await expect.poll(() => network.ovs.roles(`s${at + 1}`)).toEqual(Object.fromEntries(roles));
    }
  });

  test('a region decides the master, and a write to any member reaches it', async () => {
    const [master, ...slaves] = members.slice(0, 3).map(({ host }) => ({ ip: host.address }));
    const region = { master, slaves, devices: ['s1', 's2'].map((name) => ({ dpid: network.dpid(name) })) };
    expect((await rest(2).post('/regions', { region })).status).toBe(201);
    expect((await rest(2).post('/regions', { region })).body.code).toBe('device-taken');
    await mastered(0);

    const flow = { priority: 9, match: [{ eth_type: 'lldp' }] };
    for (const name of ['s1', 's2']) {
      expect((await rest(1).post(`${datapath(name)}/flows`, { flow })).status).toBe(201);
      expect(await network.ovs.flows(name)).toContainEqual(expect.objectContaining({ priority: 9 }));
    }
  });

  test('configuration, tokens, signers and logs are one', async () => {
    await rest(1).put(`/configs/${PROBE}.main`, { config: { colour: 'blue' } });
    await expect.poll(() => probes('colour')).toEqual(['blue', 'blue', 'blue']);
    expect((await rest(2).request('GET', '/apps', undefined, { 'x-auth-token': rest(0).token })).status).toBe(
      200,
    );
    await rest(2).post('/signers', { signer: { name: 'Team', publicKey: generateSigningKey().publicKey } });
    await expect
      .poll(async () => (await rest(0).get('/signers')).body.signers.map(({ name }) => name))
      .toContain('Team');
    const { bytes } = await rest(1).get('/logs');
    for (const uid of await probes('uid')) expect(bytes.includes(`${uid}.zip`)).toBe(true);
  });

  test("a client's flow class is known to every member, and any can remove it", async () => {
    const spec = {
      id: 'shared',
      description: 'A test',
      match_fields: ['eth_src'],
      actions: ['drop'],
      password: 'secret',
    };
    const everywhere = () =>
      Promise.all([0, 1, 2].map(async (index) => (await rest(index).get('/of/classes/shared')).body.class));
    const added = await rest(0).post('/of/classes', { class: spec });
    expect(added.status).toBe(201);
    expect((await rest(1).post('/of/classes', { class: spec })).body.code).toBe('flow-class-taken');
    await expect.poll(everywhere).toEqual(Array(3).fill(added.body.class));
    expect((await rest(2).delete('/of/classes/shared', { class: { password: 'secret' } })).status).toBe(204);
    await expect.poll(everywhere).toEqual(Array(3).fill(undefined));
  });

  test('an upgrade that fails on one member is rolled back on all', async () => {
    await expect(rest(0).deploy(await probeZip('2.0.0', '10.77.0.3'))).rejects.toThrow(
      /every member. At 10.77.0.3.*not on this machine/,
    );
    expect(await probes('version')).toEqual(['1.0.0', '1.0.0', '1.0.0']);
  });
});

describe('faults', () => {
  let workload: ReturnType<typeof startWorkload>;
  beforeAll(() => {
    workload = startWorkload(members.slice(0, 3));
  });

  test('kill -9 of the master loses no ping, new flows work, and it catches up when it is back', async () => {
    await expect.poll(() => network.pingAll({ hosts: ['h1', 'h5'] })).toMatchObject({ lost: [] });
    const ping = await network.startDaemon('h1', ['ping', '-i', '0.02', '-w', '80', network.host('h5').ip]);
    const replies = () =>
      [...ping.output().matchAll(/icmp_seq=(\d+) ttl/g)].map(([, sequence]) => Number(sequence));
    await ping.waitUntil(() => replies().length > 20);

    await members[0].controller.kill();
    await mastered(1);
    await expect.poll(() => network.pingAll({ hosts: ['h2', 'h4'] })).toMatchObject({ lost: [] });
    await rest(2).deploy(await probeZip('3.0.0'));
    await members[0].controller.start();
    await mastered(0);
    await ping.stop();
    expect(replies()).toEqual(replies().map((_, at) => at + 1));

    await expect.poll(() => probes('version')).toEqual(['3.0.0', '3.0.0', '3.0.0']);
    expect((await probes('role'))[0]).toBe('member');
    expect(JSON.stringify((await rest(0).get('/alerts')).body)).toMatch(/MEMBER_LOST: 10.77.0.1/);
  });

  /** Runs a fault of member 0 while all write. Each term of a master must be one unbroken run of flows. */
  async function deposeWhileWriting(fault, repair) {
    const writers = (name) => writersOn(network.ovs, name);
    const lastWriter = (index) =>
      expect
        .poll(() => Promise.all(['s1', 's2'].map(async (name) => (await writers(name)).at(-1)?.[0])))
        .toEqual([`${index}`, `${index}`]);
    await onAll((client) => client.post('/probe/write', { on: true }));
    await lastWriter(0);
    await fault();
    await lastWriter(1);
    await repair();
    await lastWriter(0);
    await whole();
    await onAll((client) => client.post('/probe/write', { on: false }));
    for (const name of ['s1', 's2']) expect(await writers(name)).toEqual([...new Set(await writers(name))]);
  }

  test('a master in the minority of a partition is suspended, writes nothing more, and rejoins', async () => {
    const { host } = members[0];
    await deposeWhileWriting(
      () => host.cutOff(['10.77.0.2', '10.77.0.3']),
      async () => {
        expect(await rest(0).get('/apps')).toMatchObject({ status: 503, body: { code: 'suspended' } });
        expect(await statuses(1)).toEqual(['unreachable', 'active', 'active']);
        await host.mend();
      },
    );
  });

  test('a master that was frozen and wakes has no write accepted', async () => {
    const pid = members[0].controller.controllerPid;
    await deposeWhileWriting(
      () => process.kill(pid, 'SIGSTOP'),
      () => process.kill(pid, 'SIGCONT'),
    );
  });

  test('a switch that loses its master moves alone, and back', async () => {
    const connect = (targets) => network.ovs.vsctl('set-controller', 's1', ...targets);
    await connect(bed.targets.slice(1, 3));
    await mastered(1, ['s1']);
    expect(await masterOf('s2', 1)).toBe(0);
    expect((await rest(0).get(`${datapath('s1')}/flows`)).status).toBe(200);
    await connect(bed.targets.slice(0, 3));
    await mastered(0);
  });

  test('the history of map and lock calls under those faults is consistent, and would not be with a planted fault', async () => {
    const history = await workload.stop();
    const done = (kind) => history.filter((each) => each.kind === kind && (each.version || each.held));
    for (const kind of ['get', 'put', 'cas', 'lock']) expect(done(kind).length, kind).toBeGreaterThan(3);
    expect(history.some(({ end }) => end === undefined)).toBe(true);
    expect(violations(history)).toEqual([]);

    const planted = (operation, change) =>
      violations(history.map((each) => (each === operation ? { ...each, ...change } : each)));
    const [{ value, version }] = done('put');
    expect(planted(done('get').at(-1), { value, version })).toEqual(['an acknowledged write was lost']);
    expect(planted(done('get').at(-1), { value: 'made up' })).toContain('a value was never written');
    expect(planted(done('cas').at(-1), { from: 0 })).toEqual(['a compare-and-set passed over a write']);
    expect(planted(done('lock').at(-1), { held: done('lock')[0].held })).toEqual(['a lock had two holders']);
    expect(planted(done('lock').at(-1), { token: 1 })).toContain('fencing tokens did not grow');
  });
});

describe('changing', () => {
  test('the team grows and shrinks while it runs', async () => {
    await members[3].controller.start();
    expect((await rest(0).put('/team', teamOf(members))).status).toBe(202);
    await expect.poll(() => probes('version', [3])).toEqual(['3.0.0']);
    await rest(3).uninstall('example.learning-switch');
    expect(await onAll(async (client) => (await client.get('/apps/example.learning-switch')).status)).toEqual(
      [404, 404, 404],
    );
    await rest(0).put('/team', teamOf(members.slice(0, 3)));
    await whole();
  });

  test('a lone member is suspended and master of nothing, and can dissolve the team', async () => {
    await rest(0).post('/backup');
    await expect.poll(async () => (await rest(0).get('/backup/status')).body).toBe('SUCCESS');
    for (const { controller } of members.slice(1)) await controller.stop();
    await expect
      .poll(async () => (await rest(0).get('/apps')).body.message)
      .toContain("only 1 of the team's 3 members");
    await expect.poll(() => network.ovs.roles('s1')).toMatchObject({ [bed.targets[0]]: 'slave' });

    expect((await rest(0).delete('/team')).status).toBe(202);
    await mastered(0, ['s1', 's2', 's3']);
    expect((await rest(0).get('/regions')).body).toEqual({ regions: [] });
    expect(await probes('version', [0])).toEqual(['3.0.0']);
  });

  test('a backup brings the team and its regions back', async () => {
    const { controller } = members[0];
    expect((await rest(0).post('/restore/backup', (await rest(0).get('/backup')).bytes)).status).toBe(200);
    const ready = controller.readyCount;
    expect((await rest(0).post('/restore')).status).toBe(202);
    // Alone it is no majority of the restored team.
    await expect
      .poll(() => controller.output)
      .toMatch(/Restarting: .*Caravan is not ready yet\..*Suspended/s);
    expect(controller.readyCount).toBe(ready);
    await members[1].controller.start();
    await expect.poll(() => controller.readyCount).toBe(ready + 1);
    await expect.poll(() => statuses(1)).toEqual(['active', 'active', 'unreachable']);
    expect((await rest(1).get('/regions')).body.regions).toHaveLength(1);
  });
});
