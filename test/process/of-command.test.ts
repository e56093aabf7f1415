import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encode, OF_VERSIONS } from '../../packages/openflow/src/index.ts';
import { caravan, spawnCaravan } from '../support/command.ts';
import { messages } from '../support/openflow-samples.ts';

const hello = encode({ version: '1.3', type: 'hello', xid: 1 });
const helloLine = '{"version":"1.3","type":"hello","xid":1,"elements":[]}\n';

test('decode, then encode, gives the same bytes for every kind of message', async () => {
  const sent = OF_VERSIONS.flatMap((version) =>
    Object.values(messages(version)).flatMap((kind) => fc.sample(kind, 10)),
  );
  const input = Buffer.concat(sent.map(encode));
  const { code, stdout } = await caravan(['of', 'decode', '-'], { input });
  expect([code, stdout.trimEnd().split('\n').length]).toEqual([0, sent.length]);

  const encoder = spawnCaravan(['of', 'encode']);
  encoder.stdin.end(stdout);
  expect((await buffer(encoder.stdout)).equals(input)).toBe(true);
});

test.each([
  ['0402000c0000000100', /cut off after 9 of its 12 bytes \(at byte 8\)/],
  ['0402000000000001', /length 0.*\(at byte 8\)/],
  ['0463000800000001', /message at offset 8.*no message type 99 \(at byte 9\)/],
])('decode prints the good messages, then names the fault in %s', async (bad, error) => {
  const result = await caravan(['of', 'decode', '-'], {
    input: Buffer.concat([hello, Buffer.from(bad, 'hex')]),
  });
  expect(result).toEqual({ code: 2, stdout: helloLine, stderr: expect.stringMatching(error) });
});

test.each([
  ['{"version":', /line 3: Expected one JSON message on each line/],
  ['{"version":"1.0","type":"meter_mod"}', /line 3: .*Not supported before version 1\.3\n$/],
  ['{"version":"1.3","type":"flow_mod","match":{"tcp_dst":80}}', /line 3: .*prerequisite/],
])('encode writes the good messages, then names the fault in %s', async (bad, error) => {
  const result = await caravan(['of', 'encode'], { input: `${helloLine}\n${bad}` });
  expect(result).toEqual({ code: 2, stdout: hello.toString(), stderr: expect.stringMatching(error) });
});

test('a missing file is one clear line', async () => {
  expect(await caravan(['of', 'decode', 'no-such.bin'])).toMatchObject({
    code: 2,
    stderr: 'caravan: Cannot read no-such.bin: no such file or directory.\n',
  });
});

test('a reader that stops early, as head does, is no failure', async () => {
  const decoder = spawnCaravan(['of', 'decode', '-']);
  decoder.stdin.on('error', () => {}).end(Buffer.concat(Array(50_000).fill(hello)));
  decoder.stdout.once('data', () => decoder.stdout.destroy());
  expect(await once(decoder, 'exit')).toEqual([0, null]);
});
