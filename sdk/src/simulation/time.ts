import type { Clock } from '@caravan/kernel';

export const realClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, task) {
    const timer = setTimeout(task, milliseconds).unref();
    return () => clearTimeout(timer);
  },
};

export function durationSince(start: number, now: number): { duration_sec: number; duration_nsec: number } {
  const elapsed = Math.max(0, Math.floor(now - start));
  return { duration_sec: Math.floor(elapsed / 1000), duration_nsec: (elapsed % 1000) * 1_000_000 };
}
