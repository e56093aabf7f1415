import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { WorkQueue } from '../src/work-queue.ts';

test('what a repair writes is flushed before other work begins', async () => {
  const work = new WorkQueue({ disposed: false }, console);
  const steps = [];
  work.each(['deletion'], (step) => steps.push(step));
  const repair = (step) => {
    steps.push(step);
    // As a connection's outbox does.
    process.nextTick(() => steps.push('flush'));
  };
  work.each(['repair'], repair, { urgent: true });
  await expect.poll(() => steps).toEqual(['repair', 'flush', 'deletion']);
});

test('a repair in every turn does not starve other work', async () => {
  const work = new WorkQueue({ disposed: false }, console);
  let isDone = false;
  work.each([0], () => {
    isDone = true;
  });
  for (let turn = 0; turn < 20 && !isDone; turn++) {
    const next = setImmediate();
    work.each([0], () => {}, { urgent: true });
    await next;
  }
  expect(isDone).toBe(true);
});
