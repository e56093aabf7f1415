import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { withDeadline } from '../src/util/deadline.ts';

test('a deadline waits for excused work, and then runs again', async () => {
  let finish: () => void;
  const excuses = new Set([
    new Promise<void>((resolve) => {
      finish = resolve;
    }),
  ]);
  const missed = vi.fn();
  const hanging = withDeadline(new Promise(() => {}), 1, 'It', excuses).catch(missed);
  await sleep(5);
  expect(missed).not.toHaveBeenCalled();
  excuses.clear();
  finish();
  await hanging;
  expect(missed.mock.calls).toMatchObject([[{ code: 'deadline' }]]);
});
