import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Turns } from '../src/wire/turns.ts';

test('however many switches are ready, each is served once, in order, and the loop turns in between', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: 0, max: 5 }), { maxLength: 200, size: 'max' }),
      async (costs) => {
        let time = 1000;
        const turns = new Turns(() => time);
        const served = [];
        let began = time;
        for (const [index, cost] of costs.entries()) {
          const serve = () => {
            time += cost;
            served.push(index);
          };
          if (turns.isFree) serve();
          else turns.wait(serve);
        }
        do {
          expect(time - began).toBeLessThanOrEqual(16);
          began = time;
          await nextTurn();
        } while (served.length < costs.length);
        expect(served).toEqual([...costs.keys()]);
      },
    ),
    { numRuns: 40 },
  );
});

test('a switch that queues again waits for the next turn of the loop', async () => {
  const turns = new Turns(() => 0);
  let count = 0;
  const serve = () => ++count < 3 && turns.wait(serve);
  turns.wait(serve);
  await nextTurn();
  expect(count).toBe(1);
  await expect.poll(() => count).toBe(3);
});

test('after a quiet spell, a switch is served at once', async () => {
  let time = 0;
  const turns = new Turns(() => time);
  for (let spell = 0; spell < 3; spell++) {
    time += 60_000;
    expect(turns.isFree).toBe(true);
    await nextTurn();
  }
});
