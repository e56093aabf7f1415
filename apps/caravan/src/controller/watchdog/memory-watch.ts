import { getHeapStatistics } from 'node:v8';
import type { Culprit } from '@caravan/kernel';
import type { Verdict } from '../../supervisor/protocol.ts';
import { tell } from '../notes.ts';
import { type Allocation, Allocations } from './allocations.ts';
import { MEGABYTE, type Sample, SLOT } from './shared.ts';

/** Shares of the limit. Allocations are sampled only above the first, so a healthy controller pays nothing. */
const SAMPLE_FROM = 0.5;
const SAMPLE_UNTIL = 0.4;
const FULL_AFTER_COLLECTION = 0.9;
const ENOUGH_GROWTH = 0.05;
/** How many checks a process that jumped over the limit gets to show who is growing. */
const PATIENCE = 10;

type Blame = Pick<Verdict, 'culprit' | 'stack'>;

/** Ends the process when heap and buffers outgrow the limit, and names the app that holds most of the growth. */
export class MemoryWatch {
  readonly #limit: number;
  #allocations: Allocations | undefined;
  #sampledFrom = 0;
  #checksOverLimit = 0;
  #lastUsed = 0;
  /** Whoever kept the event loop while the memory grew. */
  #suspect: Blame | undefined;

  constructor(
    private readonly megabytes: number,
    private readonly culpritOf: (stack: string) => Culprit | undefined,
    private readonly shared: Int32Array,
  ) {
    this.#limit = megabytes * MEGABYTE;
  }

  /** @param interrupted what the main thread is doing, when its event loop does not turn */
  check(interrupted?: Sample): void {
    if (Atomics.load(this.shared, SLOT.measuring)) return;
    const used = usedBytes();
    this.#follow(used, interrupted);
    if (!this.#allocations && used > this.#limit * SAMPLE_FROM) {
      this.#allocations = new Allocations();
      this.#sampledFrom = used;
    } else if (used < this.#limit * SAMPLE_UNTIL) {
      this.#allocations?.stop();
      this.#allocations = undefined;
    }
    this.#sampledFrom = Math.min(this.#sampledFrom, used);
    this.#checksOverLimit = used > this.#limit ? this.#checksOverLimit + 1 : 0;
    if (!this.#allocations || this.#checksOverLimit === 0) return;
    if (used - this.#sampledFrom < this.#limit * ENOUGH_GROWTH && this.#checksOverLimit <= PATIENCE) return;
    Atomics.store(this.shared, SLOT.measuring, 1);
    try {
      this.#judge(this.#allocations);
    } finally {
      Atomics.store(this.shared, SLOT.measuring, 0);
    }
  }

  /** V8 or the system may end the process before the limit is reached, so the supervisor is told early. */
  #follow(used: number, interrupted: Sample | undefined): void {
    const growing = used - this.#lastUsed > this.#limit * ENOUGH_GROWTH;
    if (growing || !interrupted || used < this.#lastUsed) this.#lastUsed = used;
    const culprit = interrupted?.suspects[0];
    if (culprit && growing) {
      this.#suspect = { culprit, stack: interrupted.stack };
      tell({
        type: 'suspect',
        verdict: { code: 'out-of-memory', problem: 'ran out of memory', ...this.#suspect },
      });
    } else if (!interrupted && this.#suspect) {
      this.#suspect = undefined;
      tell({ type: 'suspect' });
    }
  }

  #judge(allocations: Allocations): void {
    const isFull = (): boolean => usedBytes() > this.#limit * FULL_AFTER_COLLECTION;
    let live = allocations.live();
    // Buffers are freed in the background, and are certain to be gone only after a second collection.
    if (isFull() && getHeapStatistics().used_heap_size < this.#limit * FULL_AFTER_COLLECTION)
      live = allocations.live();
    if (!isFull()) return;
    const problem = `ran out of memory: more than ${this.megabytes} MB (--max-memory) were in use`;
    const blame = this.#largestHolder(live, usedBytes() - this.#sampledFrom);
    tell({ type: 'verdict', verdict: { code: 'out-of-memory', problem, ...blame } });
  }

  #largestHolder(live: readonly Allocation[], growth: number): Blame | undefined {
    const holders = new Map<string, Blame & { bytes: number }>();
    for (const { stack, bytes } of live.toSorted((a, b) => b.bytes - a.bytes)) {
      const culprit = this.culpritOf(stack);
      if (!culprit) continue;
      const key = `${culprit.appId} ${culprit.revision}`;
      const holder = holders.get(key) ?? { culprit, stack, bytes: 0 };
      holders.set(key, { ...holder, bytes: holder.bytes + bytes });
    }
    const [largest] = [...holders.values()].sort((a, b) => b.bytes - a.bytes);
    // Naming nobody is better than stopping an app that happened to allocate a little.
    if (!largest || largest.bytes < Math.max(growth / 3, (this.#limit * ENOUGH_GROWTH) / 2)) return undefined;
    return { culprit: largest.culprit, stack: largest.stack };
  }
}

function usedBytes(): number {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}
