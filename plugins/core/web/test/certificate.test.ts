import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import { checkedPem } from '../src/certificate-check.ts';
import { selfSigned } from '../src/self-signed.ts';
import { startWeb } from './start-web.ts';

const { web, host, stop } = await startWeb();
afterAll(stop);
const admin = new RestClient(web.url, 'admin');
const stored = join(host.dataDir, 'web/server.pem');
const pkcs8 = { type: 'pkcs8', format: 'pem' };

function pair(name = 'sdn.example.com') {
  const pem = selfSigned([name]);
  return { pem, key: createPrivateKey(pem).export(pkcs8), certificate: `${new X509Certificate(pem)}` };
}

async function open() {
  const socket = connect({ host: '127.0.0.1', port: new URL(web.url).port, rejectUnauthorized: false });
  await once(socket, 'secureConnect');
  return socket;
}

async function shown() {
  const socket = await open();
  const certificate = `${socket.getPeerX509Certificate()}`;
  socket.destroy();
  return certificate;
}

test('a new pair serves new connections, is stored, and leaves open connections alone', async () => {
  const old = await open();
  const { key, certificate } = pair();
  const reply = await admin.put('/certificate', `${certificate}a comment\n${key}`.replaceAll('\n', '\r\n'));
  expect(reply.body.certificate).toMatchObject({ names: 'DNS:sdn.example.com', pem: certificate });
  expect(await shown()).toBe(certificate);
  expect(readFileSync(stored, 'utf8')).toBe(key + certificate);
  expect(statSync(stored).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(host.dataDir, 'web/certificate.pem'), 'utf8')).toBe(certificate);
  for (const { bytes } of [reply, await admin.get('/certificate')])
    expect(`${bytes}`).not.toContain('PRIVATE');

  old.write('GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n');
  expect(`${await once(old, 'data')}`).toContain('200 OK');
  old.destroy();
});

const [a, b] = [pair(), pair()];
const locked = createPrivateKey(a.key).export({ ...pkcs8, cipher: 'aes-128-cbc', passphrase: 'secret' });
const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export(pkcs8);

test.each([
  ['one private key', ''],
  ['one private key', a.certificate],
  ['one private key', a.key + b.pem],
  ['no certificate', a.key],
  ['not that of the first', a.key + b.certificate],
  ['did not issue', a.pem + b.certificate],
  ['cut off', a.pem + b.certificate.slice(0, 200)],
  ['Certificate 1 is damaged', a.key + a.certificate.replace(/\n.{64}/, '')],
  ['key is damaged', a.key.replace(/\n.{64}/, '') + a.certificate],
  ['passphrase', locked + a.certificate],
  ['2048 bits', weak + a.certificate],
])('refuses with "%s", and changes nothing', async (words, body) => {
  const before = [await shown(), readFileSync(stored, 'utf8')];
  const reply = await admin.put('/certificate', body);
  expect([reply.status, reply.body.message]).toEqual([400, expect.stringContaining(words)]);
  expect([await shown(), readFileSync(stored, 'utf8')]).toEqual(before);
});

test('refuses a certificate outside its dates', () => {
  for (const year of [2001, 2200]) expect(() => checkedPem(a.pem, Date.UTC(year))).toThrow('valid only from');
});

test('any damage to a pair gives a clear refusal or a pair that matches', () => {
  fc.assert(
    fc.property(fc.nat(a.pem.length), fc.nat(3), fc.string({ maxLength: 3 }), (at, length, text) => {
      let pem: string;
      try {
        pem = checkedPem(a.pem.slice(0, at) + text + a.pem.slice(at + length), Date.now());
      } catch (error) {
        return error.code === 'bad-certificate';
      }
      return new X509Certificate(pem).checkPrivateKey(createPrivateKey(pem));
    }),
  );
});

test('a pair that cannot be stored is not used', async () => {
  const before = await shown();
  mkdirSync(`${stored}.new`);
  expect((await admin.put('/certificate', a.pem)).body.code).toBe('certificate-not-stored');
  rmdirSync(`${stored}.new`);
  expect(await shown()).toBe(before);
});

test('DELETE makes a new self-signed one', async () => {
  const { certificate } = (await admin.delete('/certificate')).body;
  expect(certificate.names).toContain('DNS:localhost');
  expect(await shown()).toBe(certificate.pem);
});

test('a token is also taken as a bearer token', async () => {
  const status = async (authorization) =>
    (await new RestClient(web.url).request('GET', '/certificate', undefined, { authorization })).status;
  expect(await Promise.all(['Bearer admin', 'bearer admin', 'Bearer no', 'Basic admin'].map(status))).toEqual(
    [200, 200, 401, 401],
  );
});
