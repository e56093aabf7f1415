import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { CaravanError, type Principal, type RouteRequest } from '@caravan/sdk';
import type { FastifyReply } from 'fastify';
import type { Endpoint } from './endpoint.ts';
import { PendingReply, sendError } from './reply.ts';

/** How long a handler may still take once its route is gone. */
const REMOVAL_GRACE_MS = 30_000;

export type Identify = (headers: IncomingHttpHeaders) => Promise<Principal | undefined>;

function routeRemoved({ method, path }: Endpoint): CaravanError {
  return new CaravanError(
    'unavailable',
    'route-removed',
    `${method} ${path} stopped during the call. Try again.`,
  );
}

/** One call of a handler, and the request as that handler sees it. */
export class Exchange implements RouteRequest {
  readonly headers: RouteRequest['headers'];
  readonly #endpoint: Endpoint;
  readonly #identify: Identify;
  readonly #reply: FastifyReply;
  #abort: AbortController | undefined;
  #stream: Readable | undefined;
  #watching = false;

  constructor(
    endpoint: Endpoint,
    reply: FastifyReply,
    readonly params: Record<string, string>,
    readonly query: Record<string, unknown>,
    readonly body: unknown,
    readonly user: Principal | undefined,
    readonly origin: string,
    identify: Identify,
  ) {
    this.#identify = identify;
    this.#endpoint = endpoint;
    this.#reply = reply;
    this.headers = reply.request.raw.headers;
  }

  // Made on demand: a signal costs more than the rest of a small request.
  get signal(): AbortSignal {
    this.#abort ??= new AbortController();
    if (this.#endpoint.removed || this.#reply.raw.destroyed) this.#abort.abort();
    else this.#watch();
    return this.#abort.signal;
  }

  currentUser(): Promise<Principal | undefined> {
    return this.user ? this.#identify(this.headers) : Promise.resolve(undefined);
  }

  static run(exchange: Exchange): Promise<void> | undefined {
    const endpoint = exchange.#endpoint;
    const { route, owner } = endpoint;
    if (endpoint.removed) throw routeRemoved(endpoint);
    const pending = new PendingReply();
    const result = owner.run(() => route.handle(exchange as Parameters<typeof route.handle>[0], pending));
    if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
      exchange.#watch();
      return Promise.resolve(result).then((given) => exchange.#send(pending, given));
    }
    exchange.#send(pending, result);
    return undefined;
  }

  #send(pending: PendingReply, result: unknown): void {
    const payload = result instanceof Readable ? this.#adopt(result) : result;
    if (!this.#reply.sent) pending.send(this.#reply, this.#endpoint.route, payload);
  }

  /** Ties a reply's stream to the route and the client, so that it outlives neither. */
  #adopt(stream: Readable): Readable {
    const { owner, method, path, removed } = this.#endpoint;
    stream.on('error', (err) => owner.log.warn({ err }, `The reply to ${method} ${path} broke off`));
    if (removed || this.#reply.raw.destroyed || this.#reply.request.method === 'HEAD') {
      stream.destroy();
      if (removed) throw routeRemoved(this.#endpoint);
      return Readable.from([]);
    }
    this.#stream = stream;
    this.#watch();
    return stream;
  }

  #watch(): void {
    const response = this.#reply.raw;
    if (this.#watching || response.destroyed) return;
    this.#watching = true;
    let grace: NodeJS.Timeout | undefined;
    const removed = (): void => {
      this.#abort?.abort();
      if (this.#stream) response.destroy();
      else grace = setTimeout(() => sendError(this.#reply, routeRemoved(this.#endpoint)), REMOVAL_GRACE_MS);
    };
    this.#endpoint.onRemoved.add(removed);
    response.once('close', () => {
      this.#endpoint.onRemoved.delete(removed);
      clearTimeout(grace);
      this.#stream?.destroy();
      if (!response.writableFinished) this.#abort?.abort();
    });
  }
}
