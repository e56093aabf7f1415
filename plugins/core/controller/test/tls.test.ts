import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import { component } from '@caravan/sdk';
import { ManualClock, startHarness } from '@caravan/sdk/testing';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import { selfSigned } from '../../web/src/self-signed.ts';
import { Operator } from '../src/operator.ts';
import { tlsListener } from '../src/wire/tls.ts';
import { loadCredentials } from '../src/wire/tls-files.ts';

const folder = scratchFolder();
afterAll(() => folder.remove());

function file(name: string, content: string): string {
  writeFileSync(join(folder.path, name), content);
  return join(folder.path, name);
}

const pem = selfSigned(['localhost']);
const both = file('both.pem', `\ufeffA note\r\n${pem.replaceAll('\n', '\r\n')}`);
const files = { port: 0, key: both, certificate: both, ca: both };

test.each([
  [{ key: join(folder.path, 'absent') }, /absent as --openflow-tls-key: there is no such file/],
  [{ key: file('locked', '-----BEGIN ENCRYPTED PRIVATE KEY-----') }, /the key has a passphrase/],
  [{ key: file('empty', '') }, /holds no private key/],
  [
    { key: file('other.pem', selfSigned(['other'])) },
    /--openflow-tls-cert: .* not for the key in .*other.pem/,
  ],
  [{ ca: file('text', 'hello') }, /--openflow-tls-ca: it holds no certificate/],
])('a wrong file is named with its cause (%#)', async (wrong, message) => {
  await expect(loadCredentials({ ...files, ...wrong })).rejects.toThrow(message);
});

async function startListener() {
  const [clock, accept] = [new ManualClock(), vi.fn()];
  const operator = component({ name: 'operator', provides: Operator, activate: () => ({ accept }) });
  const apps = [{ id: 'caravan.controller', essential: true, components: [operator, tlsListener] }];
  const harness = await startHarness({ apps, clock, host: { openflowTls: files } });
  onTestFinished(() => harness.stop());
  const port = Number(harness.announcements.join().split(':').at(-1));
  const log = () => JSON.stringify(harness.logs);
  return { clock, accept, port, log };
}

test('a handshake that trickles is ended at its deadline', async () => {
  const { clock, port, log } = await startListener();
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  await once(socket.resume(), 'connect');
  socket.write(Buffer.from([0x16, 3, 1, 2, 0]));
  await expect
    .poll(async () => {
      socket.write(Buffer.from([1]));
      await clock.advance(2500);
      return socket.destroyed;
    })
    .toBe(true);
  expect(log()).toContain('its handshake took more than 10000 ms');
});

test('a handshake that stops half-way is ended too', async () => {
  const { clock, port, accept } = await startListener();
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  const deaf = new Duplex({ read() {}, write: (chunk, _, done) => socket.write(chunk, done) });
  const client = connectTls({ socket: deaf });
  onTestFinished(() => void client.destroy());
  await once(socket, 'data');
  await clock.advance(10_000);
  await expect.poll(() => socket.destroyed).toBe(true);
  expect(accept).not.toHaveBeenCalled();
});

test.each([
  [
    'plain OpenFlow',
    (port) => connect(port, '127.0.0.1').end(Buffer.from([4, 0, 0, 8, 0, 0, 0, 1])),
    /use TLS/,
  ],
  [
    'no certificate',
    (port) => connectTls(port, '127.0.0.1', { rejectUnauthorized: false }),
    /sent no certificate/,
  ],
  [
    'a certificate that is only for servers',
    (port) => connectTls(port, '127.0.0.1', { rejectUnauthorized: false, key: pem, cert: pem }),
    /CN=.*INVALID_PURPOSE/,
  ],
])('a peer with %s is refused, and the log says why', async (_, dial, reason) => {
  const { accept, port, log } = await startListener();
  const socket = dial(port).on('error', () => {});
  await expect.poll(() => socket.resume().destroyed).toBe(true);
  await expect.poll(log).toMatch(reason);
  expect(accept).not.toHaveBeenCalled();
});
