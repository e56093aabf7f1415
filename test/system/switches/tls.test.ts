import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { run } from '../support/command.ts';
import { CROSS_CONNECT, SWITCHES, startTestbed, type Testbed } from './testbed.ts';

const folder = scratchFolder();
const [keyOf, certificateOf] = ['key', 'pem'].map(
  (ending) => (name) => join(folder.path, `${name}.${ending}`),
);
let bed: Testbed;
let port: number;

async function certify(name: string, authority?: string): Promise<void> {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyOf(name)];
  const signer = authority ? ['-CA', certificateOf(authority), '-CAkey', keyOf(authority)] : [];
  await run([
    'openssl',
    'req',
    '-x509',
    '-subj',
    `/CN=${name}`,
    '-out',
    certificateOf(name),
    ...key,
    ...signer,
  ]);
}

const identifyAs = (name: string) =>
  bed.network.ovs.vsctl('set-ssl', keyOf(name), certificateOf(name), certificateOf('ca'));

beforeAll(async () => {
  for (const [name, authority] of [
    ['ca'],
    ['controller', 'ca'],
    ['switch', 'ca'],
    ['other-ca'],
    ['stranger', 'other-ca'],
  ])
    await certify(name, authority);
  const tls = {
    port: '0',
    key: keyOf('controller'),
    cert: certificateOf('controller'),
    ca: certificateOf('ca'),
  };
  const args = Object.entries(tls).flatMap(([flag, value]) => [`--openflow-tls-${flag}`, value]);
  bed = await startTestbed({ args: [...args, '--openflow-port', 'none'] });
  port = Number(/^OpenFlow over TLS: \S+:(\d+)/m.exec(bed.controller.output)?.[1]);
});
afterAll(async () => {
  await bed?.stop();
  folder.remove();
});

test("a switch with another authority's certificate is refused, and the log says why", async () => {
  await identifyAs('stranger');
  await bed.dial(`ssl:127.0.0.1:${port}`);
  await expect
    .poll(() => bed.controller.output, { timeout: 20_000 })
    .toMatch(/Refused a TLS connection: the certificate of \S+CN=stranger/);
  expect(await bed.datapaths()).toEqual([]);
  expect(await bed.network.ovs.connections()).toEqual([]);
});

test('a client without a certificate gets no hello', async () => {
  const client = connectTls({ host: '127.0.0.1', port, rejectUnauthorized: false });
  const received = [];
  client.on('data', (chunk) => received.push(chunk)).on('error', () => {});
  await new Promise((resolve) => client.on('close', resolve));
  expect(received).toEqual([]);
});

test('certified switches of both versions are served while other handshakes stall', async () => {
  const stalled = Array.from({ length: 20 }, () => connect(port, '127.0.0.1').on('error', () => {}));
  onTestFinished(() => stalled.forEach((socket) => void socket.destroy()));
  await Promise.all(stalled.map((socket) => once(socket, 'connect')));
  for (const socket of stalled.slice(10)) socket.write(Buffer.from([0x16, 3, 1, 2, 0, 1]));

  await identifyAs('switch');
  await bed.connect(`ssl:127.0.0.1:${port}`);
  const filler = Array.from({ length: 2000 }, (_, index) => ({
    priority: 1000 + index,
    match: [{ in_port: 9 }],
  }));
  for (const { name, hosts } of SWITCHES) {
    const path = `${bed.at(name)}/flows`;
    expect((await bed.controller.rest.post(path, { flows: [...CROSS_CONNECT, ...filler] })).status).toBe(201);
    const onSwitch = await bed.network.ovs.flows(name);
    expect(onSwitch.filter(({ match }) => match === 'in_port=9')).toHaveLength(2000);
    expect((await bed.controller.rest.get(path)).body.flows).toHaveLength(onSwitch.length);
    expect((await bed.network.pingAll({ hosts })).lost).toEqual([]);
  }
});
