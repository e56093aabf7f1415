/** A binary heap of items by numeric rank. */
export class MinHeap<Item> {
  readonly #items: Item[] = [];
  readonly #ranks: number[] = [];

  push(item: Item, rank: number): void {
    let at = this.#items.length;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (this.#rank(parent) <= rank) break;
      this.#place(at, this.#items[parent] as Item, this.#rank(parent));
      at = parent;
    }
    this.#place(at, item, rank);
  }

  pop(): Item | undefined {
    const lowest = this.#items[0];
    const item = this.#items.pop() as Item;
    const rank = this.#ranks.pop() as number;
    const size = this.#items.length;
    if (size === 0) return lowest;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && this.#rank(child + 1) < this.#rank(child)) child++;
      if (this.#rank(child) >= rank) break;
      this.#place(at, this.#items[child] as Item, this.#rank(child));
      at = child;
    }
    this.#place(at, item, rank);
    return lowest;
  }

  #rank(at: number): number {
    return this.#ranks[at] as number;
  }

  #place(at: number, item: Item, rank: number): void {
    this.#items[at] = item;
    this.#ranks[at] = rank;
  }
}
