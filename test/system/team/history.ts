/**
 * One call as its client saw it. Without `end` its outcome is unknown, and it may take effect at any later time.
 * Each write has a value of its own.
 */
export interface Operation {
  readonly kind: 'get' | 'put' | 'cas' | 'lock';
  readonly start: number;
  readonly end?: number;
  readonly value?: string;
  /** The version that was read or written. Absent for a compare-and-set that was refused. */
  readonly version?: number;
  /** The version that a compare-and-set expected. */
  readonly from?: number;
  readonly token?: number;
  /** When the holder had the lock, by the machine's clock. */
  readonly held?: readonly [number, number];
}

const before = (a: Operation, b: Operation): boolean => a.end !== undefined && a.end < b.start;

/**
 * What keeps a history from being linearizable. Versions name the order in which writes are claimed to have
 * happened, so it is enough to check that this one order fits the values and the clock.
 */
export function violations(history: readonly Operation[]): string[] {
  const found = new Set<string>();
  const require = (holds: boolean, rule: string): void => void (holds || found.add(rule));
  const writes = new Map(
    history.filter(({ kind }) => kind === 'put' || kind === 'cas').map((each) => [each.value, each]),
  );
  const seen = history.filter((each): each is Operation & { version: number } => each.version !== undefined);
  const versions = new Map(seen.map(({ value, version }) => [value, version]));
  const values = new Map(seen.map(({ value, version }) => [version, value]));

  for (const each of seen) {
    require(versions.get(each.value) === each.version &&
      values.get(each.version) === each.value, 'a version has two values');
    const write = writes.get(each.value);
    const refused = write?.end !== undefined && write.version === undefined;
    require(each.version === 0 ||
      (write !== undefined && !refused && !before(each, write)), 'a value was never written');
    for (const later of seen.filter((other) => before(each, other))) {
      require(later.version >=
        each.version + (later.kind === 'get' ? 0 : 1), 'an acknowledged write was lost');
    }
  }
  for (const cas of history.filter(({ kind }) => kind === 'cas')) {
    const { from = 0, end } = cas;
    const wrote = versions.get(cas.value);
    if (wrote !== undefined) {
      require(![...values.keys()].some(
        (version) => version > from && version < wrote,
      ), 'a compare-and-set passed over a write');
    } else if (end !== undefined) {
      const mayExplain = (write: Operation): boolean =>
        write.start < end && (versions.get(write.value) ?? (write.end === undefined ? Infinity : 0)) > from;
      require([...writes.values()].some(mayExplain), 'a compare-and-set was refused without cause');
    }
  }

  const locks = history.filter((each): each is Operation & { token: number } => each.token !== undefined);
  for (const a of locks) {
    for (const b of locks.filter((other) => other !== a && other.token >= a.token)) {
      require(b.token > a.token && !before(b, a), 'fencing tokens did not grow');
      require(!a.held || !b.held || a.held[1] <= b.held[0], 'a lock had two holders');
    }
  }
  return [...found];
}
