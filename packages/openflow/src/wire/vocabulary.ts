import { OF_VERSIONS } from '../model/basics.ts';
import { asList, type Codec, expected } from './codec.ts';
import { byEra, type Era, type History, mismatch } from './history.ts';
import { asUint, u32 } from './scalars.ts';

const MAX_SHARED_LISTS = 256;

/** Names numbered from zero, as in a C enum: `a b=5 c` gives 0, 5 and 6. */
function numbered(words = ''): Map<unknown, number> {
  let code = -1;
  return new Map(
    (words.match(/\S+/g) ?? []).map((word) => {
      const [name, given] = word.split('=');
      code = given === undefined ? code + 1 : Number(given);
      return [name, code];
    }),
  );
}

/** The spec's names for the numbers of one field, in each version. */
export class Vocabulary {
  private readonly codes: Map<unknown, number>[];
  private readonly names: Map<number, string>[];

  constructor(
    readonly what: string,
    words: string | History<string>,
  ) {
    this.codes = byEra(typeof words === 'string' ? { '1.0': words } : words).map(numbered);
    this.names = this.codes.map((codes) => new Map([...codes].map(([name, code]) => [code, name as string])));
  }

  nameOf(code: number, era: Era): string | undefined {
    return this.names[era]?.get(code);
  }

  codeOf(name: unknown, era: Era): number {
    const code = this.codes[era]?.get(name);
    if (code !== undefined) return code;
    const known = [...(this.codes[era]?.keys() ?? [])].join(', ');
    throw (
      (typeof name === 'string' &&
        mismatch(`The ${this.what} ${name}`, era, (other) => !!this.codes[other]?.has(name))) ||
      expected(`a known ${this.what} of version ${OF_VERSIONS[era]} (${known})`, name)
    );
  }
}

/** A number that reads as its name, if it has one. */
export function named(number: Codec, vocabulary: Vocabulary): Codec {
  return {
    read(reader) {
      const code = number.read(reader) as number;
      return vocabulary.nameOf(code, reader.era) ?? code;
    },
    write(writer, value = 0) {
      number.write(writer, typeof value === 'number' ? value : vocabulary.codeOf(value, writer.era));
    },
  };
}

function namesOfBits(bits: number, vocabulary: Vocabulary, era: Era): readonly unknown[] {
  const names: (string | number)[] = [];
  for (let rest = bits, bit = 0; rest !== 0; rest >>>= 1, bit++) {
    if (rest & 1) names.push(vocabulary.nameOf(bit, era) ?? 2 ** bit);
  }
  return Object.freeze(names);
}

/** A bitmap that reads as a list of names. The vocabulary numbers the bits. */
export function flags(vocabulary: Vocabulary, number: Codec = u32): Codec {
  // The lists are frozen, so equal ones are shared: every port of every switch holds six.
  const lists = OF_VERSIONS.map(() => new Map<number, readonly unknown[]>());
  return {
    read(reader) {
      const bits = number.read(reader) as number;
      const shared = lists[reader.era] as Map<number, readonly unknown[]>;
      const known = shared.get(bits);
      if (known) return known;
      const list = namesOfBits(bits, vocabulary, reader.era);
      if (shared.size < MAX_SHARED_LISTS) shared.set(bits, list);
      return list;
    },
    write(writer, value) {
      let bits = 0;
      for (const flag of asList(value)) {
        const isBit = typeof flag === 'number';
        bits |= isBit ? asUint(flag, 0xffffffff) : 2 ** vocabulary.codeOf(flag, writer.era);
      }
      number.write(writer, bits >>> 0);
    },
  };
}
