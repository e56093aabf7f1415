import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { matches } from '../../../test/support/openflow-parts.ts';
import { messages } from '../../../test/support/openflow-samples.ts';
import {
  DecodeError,
  decode,
  encode,
  Framer,
  jsonToWire,
  matchKey,
  OF_VERSIONS,
  OpenFlowError,
  toJson,
  wireToJson,
} from '../src/index.ts';

const throughText = (json) => JSON.parse(JSON.stringify(json));

function attempt(action, expectedError) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof expectedError)) throw error;
  }
}

function leavesOf(value) {
  return Object.entries(value).flatMap(([key, item]) => [
    [value, key],
    ...(typeof item === 'object' ? leavesOf(item) : []),
  ]);
}

describe.each(OF_VERSIONS)('OpenFlow %s', (version) => {
  const anyMessage = fc.oneof(...Object.values(messages(version)));

  test.each(Object.entries(messages(version)))(
    '%s comes back as it went, also through JSON',
    (_, generated) => {
      fc.assert(
        fc.property(generated, (message) => {
          const bytes = encode(message);
          expect(decode(bytes)).toEqual(message);
          expect(wireToJson(bytes)).toEqual(toJson(message));
          expect(jsonToWire(throughText(toJson(message)))).toEqual(bytes);
        }),
        { numRuns: 20 },
      );
    },
  );

  test('damaged bytes give a DecodeError, or a message whose JSON gives the same bytes', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 1, 4, 8, 255), fc.nat(255))), {
      minLength: 1,
      maxLength: 4,
    });
    fc.assert(
      fc.property(anyMessage, edits, (message, changes) => {
        const bytes = encode(message);
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        const json = attempt(() => wireToJson(bytes), DecodeError);
        if (json)
          expect(jsonToWire(throughText(json)).equals(bytes.subarray(0, bytes.readUInt16BE(2)))).toBe(true);
      }),
      { numRuns: 1500 },
    );
  });

  test('a message that is cut short is an error, and a shortened one never reads past its end', () => {
    fc.assert(
      fc.property(anyMessage, fc.nat(), (message, cut) => {
        const bytes = encode(message);
        const length = cut % bytes.length;
        expect(() => decode(bytes.subarray(0, length))).toThrow(DecodeError);
        bytes.writeUInt16BE(length, 2);
        expect(attempt(() => decode(bytes), DecodeError)).toEqual(
          attempt(() => decode(bytes.subarray(0, length)), DecodeError),
        );
      }),
      { numRuns: 500 },
    );
  });

  test('any value in any place gives a typed error, or bytes that decode', () => {
    fc.assert(
      fc.property(anyMessage, fc.nat(), fc.jsonValue({ maxDepth: 1 }), (message, place, value) => {
        const json = toJson(message);
        const leaves = leavesOf(json);
        const [owner, key] = leaves[place % leaves.length];
        owner[key] = value;
        const bytes = attempt(() => jsonToWire(json), OpenFlowError);
        if (bytes) expect(decode(bytes).type).toBe(message.type);
      }),
      { numRuns: 1000 },
    );
  });

  test('the order of match fields makes no difference', () => {
    const shuffled = matches(version).chain((match) => {
      const entries = Object.entries(match);
      return fc
        .shuffledSubarray(entries, { minLength: entries.length })
        .map((order) => [match, Object.fromEntries(order)]);
    });
    fc.assert(
      fc.property(shuffled, ([match, reordered]) => {
        const decoded = decode(encode({ version, type: 'flow_mod', match: reordered }));
        expect(decoded.match).toEqual(match);
        expect(decoded.verbatim).toBeUndefined();
        expect(matchKey(reordered)).toBe(matchKey(match));
      }),
    );
  });

  test('the framer finds the same messages however the stream is split', () => {
    fc.assert(
      fc.property(fc.array(anyMessage, { maxLength: 5 }), fc.integer({ min: 1, max: 200 }), (sent, size) => {
        const stream = Buffer.concat(sent.map(encode));
        const framer = new Framer();
        const found = [];
        for (let at = 0; at < stream.length; at += size)
          found.push(...framer.push(stream.subarray(at, at + size)));
        framer.end();
        expect(found.map(({ bytes }) => decode(bytes))).toEqual(sent);
        expect(found.map(({ offset }) => decode(stream, offset))).toEqual(sent);
      }),
      { numRuns: 40 },
    );
  });
});
