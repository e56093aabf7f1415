// Several controllers with the network apps on one simulated network. The test decides who is master of what.
import {
  component,
  Mastership,
  PathDiagnostics,
  ProbeKey,
  perComponent,
  Team,
  TeamChannels,
} from '@caravan/sdk';
import { SimulatedNetwork } from '@caravan/sdk/simulation';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished } from 'vitest';
import { core } from '../../plugins/core/controller/src/core.ts';
import persistence from '../../plugins/core/persistence/src/index.ts';
import { diagnostics } from '../../plugins/network/path-diagnostics/src/diagnostics.ts';
import { NEEDS, NETWORK_APPS } from './network-rig.ts';

/** Channels in memory. A message arrives in a later turn, as JSON. */
function channelsOn(ends) {
  const post = (to, message) => {
    const text = JSON.stringify(message);
    setImmediate(() => ends.has(to) && to.hear(JSON.parse(text)));
  };
  return perComponent((consumer) => ({
    open(name, options) {
      const end = { ...options, name };
      const others = () => [...ends].filter((other) => other !== end && other.name === name);
      ends.add(end);
      consumer.scope.defer(() => ends.delete(end));
      setImmediate(() => {
        for (const other of others()) for (const message of other.greeting?.() ?? []) post(end, message);
      });
      return {
        get isHeard() {
          return others().length > 0;
        },
        send: (message) => others().map((other) => post(other, message)),
      };
    },
  }));
}

/** @param regions for each member, the names of its switches */
export async function startRegionsRig(plan, regions) {
  const clock = new ManualClock();
  const network = new SimulatedNetwork(plan, { version: '1.3', clock });
  const [ends, masters, members] = [new Set(), new Map(), []];
  let generation = 0n;

  async function join() {
    const member = { uid: String(members.length), assigners: new Map(), status: 'active' };
    members.push(member);
    const teaming = component({
      name: 'main',
      provides: { mastership: Mastership, key: ProbeKey, team: Team, channels: TeamChannels },
      activate: () => ({
        mastership: {
          follow({ dpid }, assign) {
            member.assigners.set(dpid, assign);
            return { dispose: () => member.assigners.delete(dpid) };
          },
        },
        key: { key: new Uint8Array(32) },
        team: {
          peers: () => members.filter((other) => other !== member),
          masterOf: (dpid) => masters.get(dpid)?.uid,
        },
        channels: channelsOn(ends),
      }),
    });
    const needs = { ...NEEDS, diagnostics: PathDiagnostics };
    const probe = component({ name: 'main', needs, activate: (services) => Object.assign(member, services) });
    const apps = [
      { id: 'caravan.persistence', essential: true, components: persistence },
      { id: 'test.teaming', essential: true, components: [teaming] },
      { id: 'caravan.controller', essential: true, components: [core] },
      ...NETWORK_APPS,
      { id: 'caravan.path-diagnostics', components: [diagnostics] },
      { id: 'test.probe', components: [probe] },
    ];
    member.harness = await startHarness({ apps, clock, host: { openflowPorts: [0] } });
    await member.harness.settled();
    await network.connect(member.controller.endpoints[0]);
    await expect
      .poll(() => member.controller.datapaths().length, { timeout: 5000 })
      .toBe(network.switches.length);
    return member;
  }

  const live = () => members.filter(({ status }) => status === 'active');
  const rig = {
    network,
    members,
    live,
    join,
    async drain() {
      for (let round = 0; round < 6; round++) {
        await Promise.allSettled(
          live().flatMap(({ controller }) =>
            controller.datapaths().map(({ dpid }) => controller.confirm(dpid, [])),
          ),
        );
      }
    },
    async advance(milliseconds, step = 1000) {
      for (let left = milliseconds; left > 0; left -= step) {
        await rig.drain();
        await clock.advance(step);
      }
      await rig.drain();
    },
    /** Without a member, the switches are left with no master. */
    async assign(names, member) {
      for (const { dpid } of names.map((name) => network.switch(name))) {
        generation++;
        await masters.get(dpid)?.assigners.get(dpid)?.({ role: 'slave', generation });
        masters.set(dpid, member);
        await member?.assigners.get(dpid)({ role: 'master', generation });
      }
      await rig.drain();
    },
    /** Its switches go first, so that it tidies nothing up. */
    async kill(member) {
      member.status = 'unreachable';
      member.assigners.clear();
      for (const each of network.switches) each.disconnect(member.controller.endpoints[0]);
      await rig.drain();
      await member.harness.stop();
    },
  };
  onTestFinished(async () => {
    network.close();
    for (const { harness } of live()) await harness.stop();
    expect(members.flatMap(({ harness }) => harness.logs).filter(({ level }) => level === 'error')).toEqual(
      [],
    );
    expect(network.storms).toEqual([]);
  });
  for (const _ of regions) await join();
  for (const [index, names] of regions.entries()) await rig.assign(names, members[index]);
  await rig.advance(200, 40);
  return rig;
}
