/** Marks a key's values as several, since a value may itself be a set. */
class Several<Value> extends Set<Value> {}

/** Sets of values by key, for indexes. A key goes with its last value. */
export class MultiMap<Key, Value> {
  /** Most keys have one value, which is then kept as it is: a set for it would take 160 bytes. */
  readonly #values = new Map<Key, Value | Several<Value>>();

  /** A copy, so the map may change while it is read. */
  get(key: Key): Value[] {
    const held = this.#values.get(key);
    if (held instanceof Several) return [...held];
    return this.#isHeld(key, held) ? [held as Value] : [];
  }

  count(key: Key): number {
    const held = this.#values.get(key);
    return held instanceof Several ? held.size : Number(this.#isHeld(key, held));
  }

  add(key: Key, value: Value): void {
    const held = this.#values.get(key);
    if (held instanceof Several) held.add(value);
    else this.#values.set(key, this.#isHeld(key, held) ? new Several([held as Value, value]) : value);
  }

  delete(key: Key, value: Value): void {
    const held = this.#values.get(key);
    const wasLast = held instanceof Several ? held.delete(value) && held.size === 0 : [held].includes(value);
    if (wasLast) this.#values.delete(key);
  }

  #isHeld(key: Key, held: Value | undefined): boolean {
    return held !== undefined || this.#values.has(key);
  }
}
