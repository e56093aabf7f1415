import { type Flags, type Static, type TSchema, Type } from '@caravan/sdk';

export const Words = Type.Array(Type.String());
export const WordOrCode = Type.Union([Type.String(), Type.Integer()]);
export const Time = Type.String({ format: 'date-time' });
export const Objects = Type.Array(Type.Object({}, { additionalProperties: true }));
export const Owner = Type.Optional(Type.String({ description: 'The id of the app that it belongs to.' }));

export const Counter = Type.Union([Type.Integer(), Type.String()], {
  description: 'A number; a decimal string from 2^53 on; "n/a" if the switch does not keep the counter.',
});

const NOT_KEPT = 2n ** 64n - 1n;

/** Most JSON readers would round a number beyond 2^53. */
export function counterJson(count: bigint): Static<typeof Counter> {
  if (count === NOT_KEPT) return 'n/a';
  return count <= Number.MAX_SAFE_INTEGER ? Number(count) : count.toString();
}

/** Documents an input's fields and lets any value through, since the readers accept more and explain better. */
export function described(fields: Readonly<Record<string, string>>): Record<string, TSchema> {
  return Object.fromEntries(
    Object.entries(fields).map(([key, description]) => [key, Type.Optional(Type.Unknown({ description }))]),
  );
}

/** Clients know only the spec's words, so a bit without a name is left out. */
export function wordsJson(flags: Flags<string>): string[] {
  return flags.filter((flag) => typeof flag === 'string');
}
