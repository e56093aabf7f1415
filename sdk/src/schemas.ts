import { type SchemaOptions, type TLiteral, type TUnion, Type } from '@sinclair/typebox';

/** The schema of one of some words, for routes and entities alike. */
export function oneOf<const Word extends string>(
  words: readonly Word[],
  options?: SchemaOptions,
): TUnion<TLiteral<Word>[]> {
  return Type.Union(
    words.map((word) => Type.Literal(word)),
    options,
  ) as TUnion<TLiteral<Word>[]>;
}
