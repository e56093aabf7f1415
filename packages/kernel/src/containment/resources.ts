import { EventEmitter } from 'node:events';
import { Server, Socket } from 'node:net';

/** The app, as the wrappers around Node's own functions need it. */
export interface Suspect {
  run<R>(callback: () => R): R;
  fault(error: unknown): void;
}

interface Held {
  close(): void;
  /** For things that can end without telling us. */
  ended?(): boolean;
}

/** How each kind of Node object is ended: sockets and agents, workers, processes, servers and watchers. */
const ENDINGS = ['destroy', 'terminate', 'kill', 'close'] as const;
type Closable = Partial<Record<(typeof ENDINGS)[number], (signal?: string) => unknown>>;

/** What an app has open. All of it is closed when the app stops, as is anything that it opens afterwards. */
export class Resources {
  closed = false;
  readonly #held = new Map<object, Held>();
  #sweepAt = 1024;

  constructor(private readonly app: Suspect) {}

  hold(key: object, held: Held): void {
    if (this.closed) {
      closeQuietly(held);
      return;
    }
    this.#held.set(key, held);
    if (this.#held.size < this.#sweepAt) return;
    for (const [other, { ended }] of this.#held) if (ended?.()) this.#held.delete(other);
    this.#sweepAt = Math.max(1024, this.#held.size * 2);
  }

  forget(key: object): void {
    this.#held.delete(key);
  }

  /** Calls the app's code from the event loop, where an error would have no other owner. */
  enter<R>(callback: () => R): R | undefined {
    try {
      return this.app.run(callback);
    } catch (error) {
      if (!this.closed) this.app.fault(error);
      return undefined;
    }
  }

  /** Holds a socket, server, process or the like, and makes its events the app's responsibility. */
  adopt<T>(resource: T): T {
    if (!(resource instanceof EventEmitter) || this.#held.has(resource)) return resource;
    const emit = resource.emit;
    // An app that reconnects whenever it hears of a close would otherwise go on for ever.
    const late = this.closed;
    resource.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      this.#follow(resource, event, args);
      return !late && (this.enter(() => emit.call(resource, event, ...args)) ?? false);
    };
    if (resource instanceof Socket) this.#followReconnects(resource);
    this.#holdEmitter(resource);
    return resource;
  }

  /** @returns how many were still open */
  closeAll(): number {
    this.closed = true;
    const open = [...this.#held.values()].filter(({ ended }) => !ended?.());
    this.#held.clear();
    for (const held of open.reverse()) closeQuietly(held);
    return open.length;
  }

  #follow(resource: EventEmitter, event: string | symbol, args: readonly unknown[]): void {
    if (event === 'close' || event === 'exit') this.forget(resource);
    // A server can be opened again after it was closed.
    else if (event === 'listening') this.#holdEmitter(resource);
    else if (event === 'connection' && resource instanceof Server) this.adopt(args[0]);
    // An HTTP request hands over its socket, which outlives it.
    else if (event === 'upgrade' || event === 'connect') {
      if (!(resource instanceof Server) && args[1] instanceof Socket) this.adopt(args[1]);
    }
  }

  #followReconnects(socket: Socket): void {
    const connect = socket.connect;
    socket.connect = (...args: unknown[]): Socket => {
      if (this.closed) return socket;
      this.#holdEmitter(socket);
      return Reflect.apply(connect, socket, args);
    };
  }

  #holdEmitter(resource: object): void {
    const closable = resource as Closable;
    const ending = ENDINGS.find((name) => typeof closable[name] === 'function');
    if (ending)
      this.hold(resource, { close: () => closable[ending]?.(...(ending === 'kill' ? ['SIGKILL'] : [])) });
  }
}

function closeQuietly(held: Held): void {
  try {
    held.close();
  } catch {
    // Some, such as a datagram socket, throw when they were not open, which is as good as closed.
  }
}
