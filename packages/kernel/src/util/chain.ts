/** The fields that let an object be in one `Chain`. */
export interface Chained<Item> {
  older: Item | undefined;
  newer: Item | undefined;
}

/** A set in order of arrival, linked through its items. Unlike a `Set`, it allocates nothing as they come and go. */
export class Chain<Item extends Chained<Item>> {
  #newest: Item | undefined;

  get newest(): Item | undefined {
    return this.#newest;
  }

  has(item: Item): boolean {
    return item.newer !== undefined || item === this.#newest;
  }

  /** The item must not be in a chain. */
  add(item: Item): void {
    item.older = this.#newest;
    if (this.#newest) this.#newest.newer = item;
    this.#newest = item;
  }

  delete(item: Item): boolean {
    if (!this.has(item)) return false;
    const { older, newer } = item;
    if (older) older.newer = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    item.older = item.newer = undefined;
    return true;
  }

  newestFirst(): Item[] {
    const items: Item[] = [];
    for (let item = this.#newest; item; item = item.older) items.push(item);
    return items;
  }

  oldestFirst(): Item[] {
    return this.newestFirst().reverse();
  }
}
