import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { Audience } from '../src/peers/audience.ts';

const { signal } = new AbortController();
const heard = async (stream) =>
  (await text(stream))
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

test('a listener hears its greeting, then only what is sent later', async () => {
  const audience = new Audience();
  audience.send('unheard');
  const first = audience.admit(['hello'], signal);
  audience.send('one\nline');
  const second = audience.admit(['welcome'], signal);
  audience.send('two');
  audience.dismiss();
  expect(await heard(first)).toEqual(['hello', 'one\nline', 'two']);
  expect(await heard(second)).toEqual(['welcome', 'two']);
});

test('a listener that does not read is cut off', async () => {
  const audience = new Audience();
  const stream = audience.admit([], signal);
  const megabyte = 'x'.repeat(1 << 20);
  for (let sent = 0; sent < 70; sent++) await audience.send(megabyte);
  expect(stream.destroyed).toBe(true);
  await expect.poll(() => audience.isEmpty).toBe(true);
});
