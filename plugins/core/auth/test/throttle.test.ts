import { expect, test } from 'vitest';
import { Throttle } from '../src/throttle.ts';

const right = async () => 'in';
const wrong = async () => undefined;

test('locks one user at one address for the rest of the minute', async () => {
  let now = 0;
  const throttle = new Throttle(() => now);
  for (let i = 0; i < 10; i++) expect(await throttle.attempt('a', 'kim', wrong)).toBeUndefined();
  now = 20_000;
  await expect(throttle.attempt('a', 'kim', right)).rejects.toMatchObject({ details: { retryAfter: 40 } });
  expect(await throttle.attempt('b', 'kim', right)).toBe('in');
  expect(await throttle.attempt('a', 'lee', right)).toBe('in');
  now = 60_000;
  expect(await throttle.attempt('a', 'kim', right)).toBe('in');
});

test('locks an address that tries many users', async () => {
  const throttle = new Throttle(() => 0);
  for (let i = 0; i < 50; i++) await throttle.attempt('a', `user${i}`, wrong);
  await expect(throttle.attempt('a', 'kim', right)).rejects.toMatchObject({ kind: 'throttled' });
});

test('answers only ten of many guesses sent at once, but every good login', async () => {
  const answered = async (check) => {
    const throttle = new Throttle(() => 0);
    const outcomes = await Promise.allSettled(
      Array.from({ length: 30 }, () => throttle.attempt('a', 'kim', check)),
    );
    return outcomes.filter(({ status }) => status === 'fulfilled').length;
  };
  expect([await answered(wrong), await answered(right)]).toEqual([10, 30]);
});

test('counts a check that throws', async () => {
  const throttle = new Throttle(() => 0);
  const down = () => Promise.reject(new Error('down'));
  for (let i = 0; i < 10; i++) await expect(throttle.attempt('a', 'kim', down)).rejects.toThrow('down');
  await expect(throttle.attempt('a', 'kim', down)).rejects.toMatchObject({ kind: 'throttled' });
});
