import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { SendWindow } from '../src/send-window.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Connects switches `gap` ms apart, then asks to send. Gives how long that had to wait. */
async function waitAfter(switches, gap, meanwhile = (_window) => {}) {
  const window = new SendWindow({
    scope: { disposed: false },
    now: () => Date.now(),
    after(milliseconds, task) {
      const timer = setTimeout(task, milliseconds);
      return { dispose: () => clearTimeout(timer) };
    },
  });
  for (let count = 0; count < switches; count++) {
    vi.advanceTimersByTime(gap);
    window.noteArrival();
  }
  const asked = Date.now();
  const waited = window.pass(1, false, async () => Date.now() - asked);
  meanwhile(window);
  await vi.advanceTimersByTimeAsync(10_000);
  return waited;
}

test.each([
  [19, 1, 0],
  [20, 1, 50],
  [100, 50, 0],
])('after %i switches, %i ms apart, probes wait %i ms', async (switches, gap, expected) => {
  expect(await waitAfter(switches, gap)).toBe(expected);
});

test('switches that never stop coming hold probes up for two seconds', async () => {
  expect(await waitAfter(20, 0, (window) => setInterval(() => window.noteArrival(), 10))).toBe(2000);
});
