import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shortHmac } from '../src/short-hmac.ts';

test("gives what Node's HMAC gives, for keys of any length and for each message in turn", () => {
  const keys = fc.uint8Array({ maxLength: 130, size: 'max' });
  const messages = fc.array(fc.uint8Array({ minLength: 20, maxLength: 20 }), { minLength: 1 });
  fc.assert(
    fc.property(keys, messages, (key, all) => {
      const expected = all.map((message) => createHmac('sha256', key).update(message).digest('binary'));
      expect(all.map(shortHmac(key, 20))).toEqual(expected);
    }),
  );
});

test('refuses a message of another length, which would be mixed with the last one', () => {
  expect(() => shortHmac(new Uint8Array(32), 20)(new Uint8Array(19))).toThrow('20 bytes');
});
