import { setImmediate } from 'node:timers/promises';
import { CaravanError, parseDpid } from '@caravan/sdk';
import { ManualClock } from '@caravan/sdk/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextProbeTime } from '../src/probe-times.ts';
import { Prober } from '../src/prober.ts';

const dpidOf = (number) => parseDpid(BigInt(number));
const portsOf = (dpid, count) =>
  Array.from({ length: count }, (_, index) => ({ dpid, port: index + 1, mac: '02:00:00:00:00:01' }));

async function turns() {
  for (let turn = 0; turn < 50; turn++) await setImmediate();
}

/** A prober whose switches answer when the test says so. */
function slowSwitches() {
  const clock = new ManualClock();
  const asked = [];
  const controller = {
    confirm: (dpid, messages) =>
      new Promise((resolve, reject) => asked.push({ dpid, ports: messages.length / 2, resolve, reject })),
  };
  const context = {
    now: () => clock.now(),
    after: (milliseconds, task) => ({ dispose: clock.after(milliseconds, task) }),
    scope: { disposed: false },
    log: { debug() {} },
  };
  const prober = new Prober(controller, context, () => Buffer.alloc(32));
  const probeAll = (options) => {
    for (let number = 1; number <= 100; number++)
      void prober.send(dpidOf(number), portsOf(dpidOf(number), 64), options);
  };
  return { clock, asked, prober, probeAll };
}

test('probes leave a few in a turn, and no faster than switches confirm them', async () => {
  const { asked, probeAll } = slowSwitches();
  probeAll();
  expect(asked).toHaveLength(1);
  await turns();
  expect(asked).toHaveLength(16);
  for (const { resolve } of asked.slice(0, 3)) resolve();
  await turns();
  expect(asked).toHaveLength(19);
});

test('switches that do not answer hold up the others for a second only', async () => {
  const { clock, asked, probeAll } = slowSwitches();
  probeAll();
  await turns();
  await clock.advance(1000);
  await turns();
  expect(asked).toHaveLength(32);
  for (const { resolve } of asked.slice(0, 16)) resolve();
  await turns();
  expect(asked).toHaveLength(32);
});

test('a port that comes up does not wait for routine probes', async () => {
  const { asked, prober, probeAll } = slowSwitches();
  probeAll({ routine: true });
  await turns();
  void prober.send(dpidOf(500), portsOf(dpidOf(500), 1));
  expect(asked.map(({ ports }) => ports)).toEqual([64, 64, 64, 64, 1]);
});

const fail = (code) => (request) => request.reject(new CaravanError('failed', code, code));
const answer = (request) => request.resolve();

test.each([
  ['both switches answer', 0, answer, answer, true],
  ['the sender refuses the probe', 0, fail('switch-refused'), answer, true],
  ['the sender is slow', 0, fail('switch-timeout'), answer, false],
  ['the sender is busy', 0, fail('switch-busy'), answer, false],
  ['the receiver is slow', 0, answer, fail('switch-timeout'), false],
  ['the probe has become too old', 10_001, answer, answer, false],
])('whether a poll counts if %s', async (_, delay, sender, receiver, counts) => {
  const { clock, asked, prober } = slowSwitches();
  const poll = prober.poll(portsOf(dpidOf(1), 1)[0], dpidOf(2));
  await clock.advance(delay);
  sender(asked[0]);
  await turns();
  for (const request of asked.filter(({ dpid }) => dpid === dpidOf(2))) receiver(request);
  expect(await poll).toBe(counts);
});

test('a switch is probed within the interval, and then once in each', () => {
  const seconds = fc.integer({ min: 1, max: 3600 });
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 0, max: 2 ** 42 }), seconds, (number, now, seconds) => {
      const interval = seconds * 1000;
      const next = nextProbeTime(dpidOf(number), now, interval);
      expect(next).toBeGreaterThan(now);
      expect(next).toBeLessThanOrEqual(now + interval);
      expect(nextProbeTime(dpidOf(number), next, interval)).toBe(next + interval);
    }),
  );
});

test('the probes of 1,000 switches are spread over the interval', () => {
  const perSecond = Array(30).fill(0);
  for (let number = 1; number <= 1000; number++)
    perSecond[Math.ceil(nextProbeTime(dpidOf(number), 0, 30_000) / 1000) - 1]++;
  expect(Math.max(...perSecond)).toBeLessThan(60);
});
