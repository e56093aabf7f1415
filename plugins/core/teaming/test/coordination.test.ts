import { protobufSerializer } from '@caravan/sdk/protobuf';
import { expect, test } from 'vitest';
import { Allowance } from '../src/coordination/client.ts';
import { coordinationContract } from './coordination-contract.ts';
import { startMember, text } from './members.ts';

coordinationContract(async () => Array(2).fill(await startMember()));

test('a slow subscriber is told what it missed, and a slow map listener still ends up right', async () => {
  const { app } = await startMember();
  const [topic, map, seen] = [app.topic('t', text), app.map('m', text), new Map()];
  let [missed, resume] = [0, () => {}];
  const stuck = new Promise((resolve) => {
    resume = resolve;
  });
  await topic.subscribe(() => stuck, { onMissed: () => missed++ });
  await map.onChange(({ key, value }) => seen.set(key, value) && stuck);
  await map.put('gone', 'soon');
  await topic.publish('first');
  await expect.poll(() => seen.size).toBe(1);
  await map.delete('gone');
  await map.put('new', 'yes');
  for (let n = 0; n < 300; n++) await topic.publish('x'.repeat(65_000));
  resume();
  await expect.poll(() => [missed, Object.fromEntries(seen)]).toEqual([1, { gone: undefined, new: 'yes' }]);
});

test('an app cannot write without end', () => {
  const allowance = new Allowance();
  const granted = Array.from({ length: 50_000 }, () => allowance.takeWrite());
  expect([granted.slice(0, 1000).every(Boolean), granted.includes(false)]).toEqual([true, true]);
});

test('two versions of a message understand each other', () => {
  const old = protobufSerializer('syntax = "proto3"; message Count { uint64 total = 1; }', 'Count');
  const next = protobufSerializer(
    'syntax = "proto3"; message Count { uint64 total = 1; string last_by = 2; }',
    'Count',
  );
  const total = '18446744073709551615';
  expect(old.decode(next.encode({ total, lastBy: 'a' }))).toEqual({ total });
  expect(next.decode(old.encode({ total }))).toEqual({ total, lastBy: '' });
  expect(() => protobufSerializer('message A {', 'A')).toThrow('Cannot read the message A');
});
