/** Sets of values by key, for indexes. A key goes with its last value. */
export class MultiMap<Key, Value> {
  readonly #sets = new Map<Key, Set<Value>>();

  /** A copy, so the map may change while it is read. */
  get(key: Key): Value[] {
    return [...(this.#sets.get(key) ?? [])];
  }

  count(key: Key): number {
    return this.#sets.get(key)?.size ?? 0;
  }

  add(key: Key, value: Value): void {
    this.#sets.set(key, (this.#sets.get(key) ?? new Set<Value>()).add(value));
  }

  delete(key: Key, value: Value): void {
    const set = this.#sets.get(key);
    if (set?.delete(value) && set.size === 0) this.#sets.delete(key);
  }
}
