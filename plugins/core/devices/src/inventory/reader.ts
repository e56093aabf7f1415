import type { ManagedDevice } from './device.ts';
import { readDevice } from './reading.ts';
import type { Facts } from './records.ts';
import type { Surroundings } from './surroundings.ts';

const PAUSE_MS = 100;
const STARTS_PER_PAUSE = 50;

interface Reading {
  readonly done: Promise<void>;
  /** The one reading that follows it, for all who asked meanwhile. */
  next?: Promise<void>;
}

/** Decides when devices are read: away from the handshake, in small batches, and each on its own. */
export class Reader {
  readonly #waiting = new Set<ManagedDevice>();
  readonly #running = new Map<ManagedDevice, Reading>();
  readonly #readAt = new WeakMap<ManagedDevice, number>();

  constructor(
    private readonly around: Surroundings,
    private readonly learn: (device: ManagedDevice, facts: Partial<Facts>) => void,
    private readonly isListed: (device: ManagedDevice) => boolean,
  ) {}

  soon(device: ManagedDevice): void {
    if (!this.#mayRead(device)) return;
    if (this.#waiting.size === 0) this.around.environment.after(PAUSE_MS, () => this.#startSome());
    this.#waiting.add(device);
  }

  /** Resolves after a reading that began no earlier than this call. Never rejects. */
  now(device: ManagedDevice): Promise<void> {
    const running = this.#running.get(device);
    if (running) {
      running.next ??= running.done.then(() => this.now(device));
      return running.next;
    }
    if (!this.#mayRead(device)) return Promise.resolve();
    const { environment } = this.around;
    const { ip } = device;
    const learn = (facts: Partial<Facts>): void => {
      if (this.#mayRead(device) && device.ip === ip) this.learn(device, facts);
    };
    const done = readDevice(device, this.around, learn)
      .catch((err: unknown) => environment.log.warn({ err, uid: device.uid }, 'Could not read a device'))
      .then(() => {
        this.#running.delete(device);
        this.#readAt.set(device, environment.now());
      });
    this.#running.set(device, { done });
    return done;
  }

  /** Reads again those that can change without telling. */
  poll(devices: Iterable<ManagedDevice>): void {
    const { environment, keys } = this.around;
    const due = environment.now() - environment.config['poll.interval'] * 1000;
    for (const device of devices) {
      const readAt = this.#readAt.get(device);
      if ((readAt !== undefined && readAt > due) || this.#running.has(device) || !device.isOurs) continue;
      const isManaged = Object.keys(device.endpoints).length > 0 || keys.covering(device.ip).length > 0;
      if (isManaged || readAt === undefined) this.soon(device);
      else this.#readAt.set(device, environment.now());
    }
  }

  #mayRead(device: ManagedDevice): boolean {
    return device.isOurs && this.isListed(device) && !this.around.environment.scope.disposed;
  }

  #startSome(): void {
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    for (const device of waiting.splice(0, STARTS_PER_PAUSE)) void this.now(device);
    for (const device of waiting) this.soon(device);
  }
}
