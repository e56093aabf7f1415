import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ACTIONS, parseAction } from '../src/action.ts';

test('reads every action in every form', () => {
  const space = fc.string({ unit: fc.constantFrom(' ', '\t', '\r\n') });
  const form = fc.constantFrom('%', '"%"', "'%'", '{"action": "%"}');
  fc.assert(
    fc.property(fc.constantFrom(...ACTIONS), form, space, fc.boolean(), (action, text, around, upper) => {
      expect(parseAction(around + text.replace('%', upper ? action.toUpperCase() : action) + around)).toBe(
        action,
      );
    }),
  );
});

test.each(['', 'instal', '"install', 'install now'])('lists the actions when given "%s"', (body) => {
  expect(() => parseAction(body)).toThrow('is not an action. Send one of install, upgrade');
});

test.each(['{', '{}', '{"action":1}'])('refuses %s as JSON', (body) => {
  expect(() => parseAction(body)).toThrow(/^Invalid JSON format/);
});
