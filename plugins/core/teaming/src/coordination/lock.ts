import { CaravanError, type Lock, type LockOptions, type Scope } from '@caravan/sdk';
import { type Kv, unavailable } from '../kv/kv.ts';
import { Lease } from '../kv/lease.ts';
import { mirror } from '../kv/mirror.ts';

const MAX_WAIT_MS = 2 ** 31 - 1;

/** Each contender writes a key under its lease. The oldest key holds the lock, and its revision is the token. */
export async function acquire(
  kv: Kv,
  prefix: string,
  scope: Scope,
  { leaseMs = 5000, waitMs = 30_000 }: LockOptions = {},
): Promise<Lock | undefined> {
  if (!(leaseMs >= 2000 && leaseMs <= 600_000 && waitMs >= 0)) {
    throw new CaravanError(
      'invalid',
      'bad-lock-options',
      'A lock needs a leaseMs of 2,000 to 600,000, and a waitMs of 0 or more.',
    );
  }
  const over = new AbortController();
  const lease: Lease = await Lease.grant(kv, leaseMs, () => {
    if (!lease.sure) void held.dispose();
  });
  const held = scope.defer(() => {
    over.abort();
    return lease.revoke();
  });
  const release = async (): Promise<void> => held.dispose();

  try {
    const put = [{ key: prefix + lease.id, value: new Uint8Array(), lease: lease.id }];
    const fencingToken = (await kv.commit({ put })) as number;
    const first = await waitForTurn(kv, prefix, fencingToken, waitMs, over.signal);
    if (!lease.sure) throw unavailable('lease-ended', 'The lease ended while waiting for the lock.');
    if (first) return { fencingToken, signal: over.signal, release };
  } catch (error) {
    await release();
    throw error;
  }
  await release();
  return undefined;
}

async function waitForTurn(
  kv: Kv,
  prefix: string,
  mine: number,
  waitMs: number,
  over: AbortSignal,
): Promise<boolean> {
  const ahead = new Set<string>();
  const done = new AbortController();
  const finished = new Promise((resolve) => done.signal.addEventListener('abort', resolve));
  const finish = (): void => done.abort();
  let timer: NodeJS.Timeout | undefined;
  over.addEventListener('abort', finish);
  try {
    await mirror(
      kv,
      prefix,
      (changes) => {
        for (const change of changes) {
          if (change.value && change.created < mine) ahead.add(change.key);
          else ahead.delete(change.key);
        }
        if (ahead.size === 0 || over.aborted) finish();
      },
      done.signal,
    );
    timer = setTimeout(finish, Math.min(waitMs, MAX_WAIT_MS));
    await finished;
    return ahead.size === 0;
  } finally {
    clearTimeout(timer);
    over.removeEventListener('abort', finish);
    finish();
  }
}
