const EMPTY = -1;
const FIRST_SLOTS = 64;
const DEFAULT_LIMIT = 100_000;

/**
 * Maps MACs, as 48-bit numbers, to ports or other 32-bit numbers. Unlike a `Map` it allocates nothing for a
 * key, and it is bounded: a new key beyond the limit empties it, as a switch forgets and floods.
 */
export class MacTable {
  // Open addressing, at most half full. The seed keeps hosts from choosing addresses that collide.
  #keys = new Float64Array(FIRST_SLOTS).fill(EMPTY);
  #values = new Uint32Array(FIRST_SLOTS);
  #size = 0;
  readonly #seed = (Math.random() * 2 ** 30) | 0;

  constructor(readonly limit = DEFAULT_LIMIT) {}

  get size(): number {
    return this.#size;
  }

  get(key: number): number | undefined {
    const slot = this.#slotOf(key);
    return this.#keys[slot] === EMPTY ? undefined : this.#values[slot];
  }

  /** Ignores a negative key, which stands for a frame without addresses. */
  set(key: number, value: number): void {
    let slot = this.#slotOf(key);
    if (this.#keys[slot] === EMPTY) {
      if (!(key >= 0)) return;
      if (this.#size >= this.limit) this.clear();
      else if (this.#size * 2 >= this.#keys.length) this.#grow();
      slot = this.#slotOf(key);
      this.#keys[slot] = key;
      this.#size++;
    }
    this.#values[slot] = value;
  }

  clear(): void {
    if (this.#size > 0) this.#allocate(FIRST_SLOTS);
  }

  /** Where the key is, or the empty slot where it belongs. */
  #slotOf(key: number): number {
    const keys = this.#keys;
    const mask = keys.length - 1;
    let hash = Math.imul(key ^ this.#seed, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ (key / 2 ** 32), 0x85ebca6b);
    let slot = (hash ^ (hash >>> 16)) & mask;
    while (keys[slot] !== key && keys[slot] !== EMPTY) slot = (slot + 1) & mask;
    return slot;
  }

  #allocate(slots: number): void {
    this.#keys = new Float64Array(slots).fill(EMPTY);
    this.#values = new Uint32Array(slots);
    this.#size = 0;
  }

  #grow(): void {
    const [keys, values] = [this.#keys, this.#values];
    this.#allocate(keys.length * 2);
    for (let slot = 0; slot < keys.length; slot++) this.set(keys[slot] as number, values[slot] as number);
  }
}
