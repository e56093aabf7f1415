import { badShape, expected, pathTo, unknownKey } from './refusals.ts';

/** Reads one part of a body. `path` says where that part is, for the error. */
export type Read<T> = (json: unknown, path: string) => T;

export type JsonObject = Record<string, unknown>;

export const normalWord = (text: string): string => text.trim().toLowerCase().replaceAll('-', '_');

/** An object's entries, by their keys in normal spelling. */
export function entriesOf(json: unknown, path: string): Map<string, unknown> {
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw badShape(path, expected('an object', json));
  const entries = new Map<string, unknown>();
  for (const [given, value] of Object.entries(json)) {
    const key = normalWord(given);
    if (entries.has(key)) throw badShape(pathTo(path, key), 'given twice.');
    entries.set(key, value);
  }
  return entries;
}

/** An object in which every key must be known. A null counts as absent. */
export class Fields {
  readonly #entries: Map<string, unknown>;

  constructor(
    json: unknown,
    readonly path: string,
    known: readonly string[],
  ) {
    this.#entries = entriesOf(json, path);
    for (const [key, value] of this.#entries) {
      if (!known.includes(key)) throw unknownKey(path, key, known);
      if (value === null) this.#entries.delete(key);
    }
  }

  get keys(): string[] {
    return [...this.#entries.keys()];
  }

  has(key: string): boolean {
    return this.#entries.has(key);
  }

  optional<T>(key: string, read: Read<T>): T | undefined {
    return this.has(key) ? this.required(key, read) : undefined;
  }

  required<T>(key: string, read: Read<T>): T {
    if (!this.has(key)) throw badShape(pathTo(this.path, key), 'this field is required.');
    return read(this.#entries.get(key), pathTo(this.path, key));
  }

  /** Refuses a key that means something only beside one of `leaders`. */
  onlyBeside(key: string, ...leaders: string[]): void {
    if (this.has(key) && !leaders.some((leader) => this.has(leader)))
      throw badShape(pathTo(this.path, key), `this field belongs beside ${leaders.join(' or ')}.`);
  }
}

/** A single item stands for a list of one. */
export function listOf<T>(read: Read<T>): Read<T[]> {
  return (json, path) =>
    Array.isArray(json) ? json.map((item, index) => read(item, `${path}[${index}]`)) : [read(json, path)];
}
