import { CaravanError, Type } from '@caravan/sdk';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../src/body.ts';
import { checkQuery, parseQuery } from '../src/query.ts';
import { compileValidator } from '../src/validator.ts';

const Item = Type.Object({
  item: Type.Object({
    name: Type.String(),
    mode: Type.Optional(Type.Union([Type.Literal('on'), Type.Literal('off')])),
  }),
});
const validate = await compileValidator(Item, 'body');
const read = (bytes) => parseJson(Buffer.from(bytes), Item, validate);

test.each([
  ['ip=%22192.0.2.7%22', { ip: '192.0.2.7' }],
  ['ip="a"&ip=b&other=1', { ip: ['a', 'b'] }],
  ['typeUDP', { type: 'UDP' }],
  ['typesetting', {}],
  ['ip=4?type=UDP', { ip: '4', type: 'UDP' }],
  ['ip=what?else=1', { ip: 'what?else=1' }],
])('reads the query %s', (text, query) => {
  expect(parseQuery(text, ['ip', 'type'])).toEqual(query);
});

test('any encoded value comes back from a query', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (q) => {
      expect(parseQuery(`q=${encodeURIComponent(`"${q}"`)}`, ['q'])).toEqual({ q });
    }),
  );
});

test('converts query values and fills in defaults', async () => {
  const schema = Type.Object({ n: Type.Integer(), all: Type.Boolean({ default: false }) });
  const check = await compileValidator(schema, 'query');
  expect(checkQuery({ n: '7' }, check)).toEqual({ n: 7, all: false });
  for (const n of ['x', '', '1.5', 'Infinity'])
    expect(() => checkQuery({ n }, check)).toThrow('n must be integer');
});

test('reads JSON in UTF-8 and UTF-16, with and without a byte-order mark', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.constantFrom('', '\ufeff'), (name, mark) => {
      const text = mark + JSON.stringify({ item: { name } });
      for (const bytes of [text, Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()])
        expect(read(bytes)).toEqual({ item: { name } });
    }),
  );
});

test.each([
  ['', 'the body is empty'],
  ['[]', 'the body must be object'],
  ['{"item":{"name":1}}', 'item.name must be string'],
  ['{"item":{"name":"","mode":"up"}}', 'item.mode must be "on" or be "off"'],
  ['{"item":{"name":""},"__proto__":{}}', 'Object contains forbidden prototype property'],
  [Buffer.from('{"item":{"name":"é"}}', 'latin1'), 'the body is not UTF-8'],
])('explains what is wrong with the body %s', (body, problem) => {
  expect(() => read(body)).toThrow(`Invalid JSON format: ${problem}`);
});

test('does not repeat the text of a broken body', () => {
  expect(() => read('{"login":{"password":hunter22}}')).toThrow(
    /^Invalid JSON format: Unexpected token 'h'\.$/,
  );
});

test('refuses any other bytes with an error for people', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      expect(() => read(bytes)).toThrow(CaravanError);
    }),
  );
});
