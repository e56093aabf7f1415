import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { CROSS_CONNECT, SWITCHES, startTestbed, type Testbed } from './testbed.ts';

let bed: Testbed;
beforeAll(async () => {
  bed = await startTestbed();
  await bed.connect();
  for (const { name, hosts } of SWITCHES) {
    expect((await bed.controller.rest.post(`${bed.at(name)}/flows`, { flows: CROSS_CONNECT })).status).toBe(
      201,
    );
    expect((await bed.network.pingAll({ hosts })).lost).toEqual([]);
  }
});
afterAll(() => bed?.stop());

async function startPing([from, to]: readonly string[]) {
  const ping = await bed.network.startDaemon(from, [
    'ping',
    '-n',
    '-i',
    '0.02',
    '-w',
    '170',
    bed.network.host(to).ip,
  ]);
  onTestFinished(() => ping.stop('SIGKILL'));
  return () =>
    [...ping.output().matchAll(/bytes from .* icmp_seq=(\d+)/g)].map(([, number]) => Number(number));
}

const rules = () =>
  Promise.all(
    SWITCHES.map(async ({ name }) => (await bed.network.ovs.flows(name)).map(({ packets, ...rule }) => rule)),
  );
const disconnects = async () => (await bed.network.ovs.connections()).map((each) => each.disconnects);

test.each([
  ['a restart', () => bed.controller.restart()],
  ['kill -9', () => bed.controller.kill().then(() => bed.controller.start())],
  ['a dropped connection', () => bed.network.ovs.appctl('bridge/reconnect')],
])('after %s the switches are back with their flows, and no ping was lost', async (_, interrupt) => {
  const pings = await Promise.all(SWITCHES.map(({ hosts }) => startPing(hosts)));
  const moreAnswers = async () => {
    const counts = pings.map((answered) => answered().length);
    await expect
      .poll(() => pings.every((answered, index) => answered().length > counts[index] + 25))
      .toBe(true);
  };
  const [rulesBefore, disconnectsBefore] = [await rules(), await disconnects()];
  await moreAnswers();

  const interruptedAt = Date.now();
  await interrupt();
  await expect
    .poll(async () => (await bed.datapaths()).filter(({ ready }) => Date.parse(ready) >= interruptedAt))
    .toHaveLength(SWITCHES.length);
  await moreAnswers();

  for (const [index, count] of (await disconnects()).entries())
    expect(count).toBeGreaterThan(disconnectsBefore[index]);
  for (const answered of pings) {
    const numbers = answered().sort((a, b) => a - b);
    expect(numbers).toEqual(numbers.map((_, index) => index + 1));
  }
  expect((await rules()).map((each) => new Set(each))).toEqual(rulesBefore.map((each) => new Set(each)));
  // A flow that had been removed and added again would be younger.
  for (const { name } of SWITCHES) {
    const age = (Date.now() - interruptedAt) / 1000;
    const { flows } = (await bed.controller.rest.get(`${bed.at(name)}/flows`)).body;
    const old = flows.filter(
      (flow) => flow.priority === 500 && flow.duration_sec + flow.duration_nsec / 1e9 > age,
    );
    expect(old.map(({ cookie }) => cookie).sort()).toEqual(['0x51', '0x52']);
  }
});
