import { CaravanError, type Consumer, type Disposable, type Serializer } from '@caravan/sdk';
import type { Kv } from '../kv/kv.ts';

const MAX_VALUE_BYTES = 64 * 1024;
const MAX_KEY_BYTES = 512;
const MAX_WATCHES = 100;
const WRITES_PER_SECOND = 1000;

/** One app's share of the store, which all its components draw on. */
export class Allowance {
  watches = 0;
  #writes = WRITES_PER_SECOND;
  #filledAt = performance.now();

  takeWrite(): boolean {
    const now = performance.now();
    this.#writes = Math.min(
      WRITES_PER_SECOND,
      this.#writes + ((now - this.#filledAt) * WRITES_PER_SECOND) / 1000,
    );
    this.#filledAt = now;
    return this.#writes >= 1 && this.#writes-- > 0;
  }
}

/** One component's way to the store: its app's names and limits, and the calls into its code. */
export class Client {
  /** @param reach gives the store, or throws while this member may not use it */
  constructor(
    readonly consumer: Consumer,
    private readonly allowance: Allowance,
    private readonly reach: () => Kv,
  ) {}

  get kv(): Kv {
    return this.reach();
  }

  forWrite(): Kv {
    const { kv } = this;
    if (this.allowance.takeWrite()) return kv;
    const message = `${this.consumer.app.id} is over the limit of ${WRITES_PER_SECOND} shared writes a second. Slow down.`;
    throw new CaravanError('throttled', 'coordination-rate', message);
  }

  prefix(kind: 'map' | 'topic' | 'lock', name: string): string {
    if (/^[\w.-]{1,100}$/.test(name)) return `${appPrefix(this.consumer.app.id)}${kind}/${name}/`;
    const message = `A ${kind}'s name has 1 to 100 letters, digits, "_", "." and "-", not ${JSON.stringify(name)}.`;
    throw new CaravanError('invalid', 'bad-name', message);
  }

  encode<T>(serializer: Serializer<T>, value: T): Uint8Array {
    const bytes = serializer.encode(value);
    if (bytes.length <= MAX_VALUE_BYTES) return bytes;
    const message = `A shared value has ${bytes.length} bytes, and the limit is ${MAX_VALUE_BYTES}. Put it in the store.`;
    throw new CaravanError('too-large', 'value-too-large', message);
  }

  /** Runs a watch for as long as the component does. */
  async watching(start: (signal: AbortSignal) => Promise<void>): Promise<Disposable> {
    if (this.allowance.watches >= MAX_WATCHES) {
      throw new CaravanError(
        'throttled',
        'too-many-watches',
        `An app can have ${MAX_WATCHES} subscriptions and map listeners.`,
      );
    }
    const stop = new AbortController();
    this.allowance.watches++;
    const watch = this.consumer.scope.defer(() => {
      this.allowance.watches--;
      stop.abort();
    });
    await start(stop.signal).catch((error: unknown) => {
      watch.dispose();
      throw error;
    });
    return watch;
  }

  /** What another member wrote must not stop the app here, so a value that cannot be read is only skipped. */
  async deliver<T>(read: () => T, listener: (event: T) => unknown): Promise<void> {
    let event: T;
    try {
      event = read();
    } catch (err) {
      return this.consumer.log.error({ err }, 'A shared value could not be decoded, and was skipped');
    }
    try {
      await this.consumer.run(() => listener(event));
    } catch (err) {
      if (err instanceof CaravanError && err.kind === 'unavailable')
        this.consumer.log.warn({ err }, 'A listener failed');
      else this.consumer.fault(err);
    }
  }
}

export const appPrefix = (appId: string): string => `app/${appId}/`;

export function checkedKey(key: string): string {
  const bytes = Buffer.from(key);
  if (bytes.length > 0 && bytes.length <= MAX_KEY_BYTES && bytes.toString() === key) return key;
  throw new CaravanError(
    'invalid',
    'bad-key',
    `A map's key is well-formed text of 1 to ${MAX_KEY_BYTES} bytes.`,
  );
}
