// A benchmark is only as good as its checks, so the generator is shown to catch each kind of bad answer.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Load } from '../load/load.ts';
import { HOSTS } from '../load/traffic.ts';
import { FLOW_MOD, OF_1_0, OF_1_3 } from '../load/wire.ts';
import { type Contender, startBareLoop } from '../peers/index.ts';

let bare: Contender;
beforeAll(async () => {
  bare = await startBareLoop();
});
afterAll(() => bare.stop());

/** Passes the bare loop's messages on, with its fifth flow-mod replaced by the pieces that `spoil` gives. */
async function proxy(spoil: (flowMod: Buffer) => Buffer[]) {
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect(bare.port, '127.0.0.1');
    let flowMods = 0;
    let rest = Buffer.alloc(0);
    client.on('error', () => {}).on('close', () => upstream.destroy());
    client.pipe(upstream).on('data', async (chunk) => {
      upstream.pause();
      rest = Buffer.concat([rest, chunk]);
      while (rest.length >= 8 && rest.length >= rest.readUInt16BE(2)) {
        const message = rest.subarray(0, Math.max(8, rest.readUInt16BE(2)));
        rest = rest.subarray(message.length);
        const pieces = message[1] === FLOW_MOD && ++flowMods === 5 ? spoil(message) : [message];
        for (const piece of pieces) {
          client.write(piece);
          if (pieces.length > 1) await setImmediate();
        }
      }
      upstream.resume();
    });
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return server.address().port;
}

describe.each([
  { name: '1.0', version: OF_1_0, portAt: 77, destinationAt: 25 },
  { name: '1.3', version: OF_1_3, portAt: 95, destinationAt: 69 },
] as const)('OpenFlow $name', ({ version, portAt, destinationAt }) => {
  async function burst(spoil: (flowMod: Buffer) => Buffer[]) {
    const load = await Load.connect({ port: await proxy(spoil), version, switches: 1 });
    onTestFinished(() => load.close());
    load.start(HOSTS);
    return load;
  }
  const add = (at: number, amount: number) => (bytes: Buffer) => [bytes.fill(bytes[at] + amount, at, at + 1)];

  test('counts right answers, however they are split', async () => {
    const load = await burst((bytes) => [...bytes].map((byte) => Buffer.of(byte)));
    await load.drain();
    expect(load.counters).toMatchObject({ answered: HOSTS, flows: HOSTS });
  });

  test.each([
    ['a wrong port', add(portAt, 1), /outputs to/],
    ['a flow for another host on the same port', add(destinationAt, 16), /does not match its packet/],
    ['a repeated answer', (bytes: Buffer) => [bytes, bytes], /holds no packet/],
  ])('refuses %s', async (_, spoil, problem) => {
    const load = await burst(spoil);
    await expect(load.drain()).rejects.toThrow(problem);
  });

  test('notices a missing answer', async () => {
    const load = await burst(() => []);
    await expect(load.drain(300)).rejects.toThrow(/never answered/);
  });
});
