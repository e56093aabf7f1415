/** For each component, the services that it needs. Service 0 is the root provider's; component n provides n + 1. */
export type Graph = readonly (readonly number[])[];

/** Each component needs its parent in a binary tree, and one earlier component picked by a fixed rule. */
export function tree(size: number): Graph {
  return Array.from({ length: size }, (_, n) => [
    ...new Set([n >> 1, ((n * 7919 + 13) % 104_729) % (n + 1)]),
  ]);
}

export function chain(size: number): Graph {
  return Array.from({ length: size }, (_, n) => [n]);
}

/** Milliseconds, one of each a round. */
export interface Timings {
  /** From the root provider's arrival until every component is active. */
  readonly wire: number[];
  /** From its withdrawal until every component has deactivated and is active again on a new provider. */
  readonly swap: number[];
}

export interface Rounds {
  readonly warmUp: number;
  readonly measured: number;
}

/** A framework in this process, with the graph loaded and waiting. */
export interface Wired {
  readonly size: number;
  /** Registers a root provider, and resolves when all has settled. */
  provide(): Promise<void>;
  withdraw(): Promise<void>;
  /** How many components are active. */
  active(): number;
  stop(): Promise<void>;
}

export async function timeRounds(wired: Wired, rounds: number): Promise<Timings> {
  const timings: Timings = { wire: [], swap: [] };
  const step = async (action: 'provide' | 'withdraw'): Promise<number> => {
    const start = performance.now();
    await wired[action]();
    const elapsed = performance.now() - start;
    const expected = action === 'provide' ? wired.size : 0;
    if (wired.active() !== expected)
      throw new Error(`${wired.active()} components are active, not ${expected}`);
    return elapsed;
  };
  for (let round = 0; round < rounds; round++) {
    timings.wire.push(await step('provide'));
    timings.swap.push((await step('withdraw')) + (await step('provide')));
    await step('withdraw');
  }
  return timings;
}
