import { expect, test } from 'vitest';
import { withoutSecrets } from '../src/index.ts';

test.each([
  { password: 'hunter' },
  { a: [{ privateKey: { pem: 'hunter' } }] },
  { headers: { 'x-auth-token': 'hunter', Authorization: 'hunter' } },
  { community: 'hunter', auth_pass: 'hunter' },
  'postgres://kim:hun@ter-hunter@db/x',
  'GET /x?a=1&token=hunter&b=2',
  'sent {"password": "a \\" hunter"}',
  'Authorization: Bearer hunterhunterhunter',
  '-----BEGIN EC PRIVATE KEY-----\nhunter',
])('masks %j', (value) => {
  expect(JSON.stringify(withoutSecrets(value))).not.toContain('hunter');
});

test('leaves the rest alone, and copes with what JSON cannot hold', () => {
  const plain = { author: 'kim', mapping: 3, url: 'https://host/a@b', text: 'The token is unknown' };
  expect(withoutSecrets(plain)).toEqual(plain);
  const loop = { big: 1n, bytes: Buffer.alloc(3), time: new Date(0) };
  loop.self = loop;
  expect(withoutSecrets(loop)).toEqual({
    big: '1',
    bytes: '[3 bytes]',
    time: '1970-01-01T00:00:00.000Z',
    self: '[…]',
  });
});
