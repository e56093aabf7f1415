import type { IncomingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import {
  type Authenticator,
  CaravanError,
  type Dynamic,
  type Logger,
  OpenFlowError,
  type Principal,
  type RequestGate,
} from '@caravan/sdk';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Auditor } from './auditor.ts';
import type { Endpoint } from './endpoint.ts';
import { unexpected } from './errors.ts';
import { Exchange, type Identify } from './exchange.ts';
import type { CheckReady } from './readiness.ts';
import { relay, sendError } from './reply.ts';
import type { RouteTable } from './route-table.ts';
import { Traffic } from './traffic.ts';

const IPV4_IN_IPV6 = '::ffff:';
const BEARER = /^Bearer +(\S+)$/i;

/** A request, and what the steps so far have found out about it. */
interface Passage {
  readonly incoming: FastifyRequest;
  readonly reply: FastifyReply;
  readonly path: string;
  readonly began: number;
  readonly origin: string;
  endpoint: Endpoint | undefined;
  params: Record<string, string>;
  user: Principal | undefined;
  request: Exchange | undefined;
}

/** Undefined if all is done. */
type Step = Promise<void> | undefined;

/** Takes a request through routing, access, input, handler and audit, in that order. */
export class Dispatcher {
  readonly traffic = new Traffic();

  constructor(
    private readonly table: RouteTable<Endpoint>,
    private readonly authenticators: Dynamic<Authenticator>,
    private readonly gate: Dynamic<RequestGate>,
    private readonly auditor: Auditor,
    private readonly checkReady: CheckReady,
    private readonly log: Logger,
  ) {}

  /**
   * Never throws: every failure becomes a reply. No step makes a promise unless it has to wait, since Node 20 runs
   * the hooks that trace apps for each one.
   */
  dispatch(incoming: FastifyRequest, reply: FastifyReply): void {
    const { url, raw } = incoming;
    const mark = url.indexOf('?');
    const passage: Passage = {
      incoming,
      reply,
      path: mark < 0 ? url : url.slice(0, mark),
      began: performance.now(),
      // Read now, because a socket forgets its peer once it has closed.
      origin: originOf(raw.socket),
      endpoint: undefined,
      params: {},
      user: undefined,
      request: undefined,
    };
    let pending: Step;
    try {
      pending = this.#route(passage);
    } catch (error) {
      this.#fail(passage, error);
      return;
    }
    if (!pending) this.#record(passage);
    else
      pending.then(
        () => this.#record(passage),
        (error: unknown) => this.#fail(passage, error),
      );
  }

  #route(passage: Passage): Step {
    const { method, headers } = passage.incoming.raw;
    const match = this.table.find(method as string, passage.path);
    if (!match) return this.#refuseRoute(method as string, passage.path);
    const { entry: endpoint } = match;
    passage.endpoint = endpoint;
    passage.params = match.params;
    if (endpoint.access === 'open') return this.#serve(passage, endpoint);
    const proceed = (user: Principal | undefined): Step => {
      passage.user = user;
      admit(user, endpoint);
      return this.#serve(passage, endpoint);
    };
    const found = this.#authenticate(tokenOf(headers));
    return found instanceof Promise ? found.then(proceed) : proceed(found);
  }

  #serve(passage: Passage, endpoint: Endpoint): Step {
    const { incoming, reply, params, user } = passage;
    const { route } = endpoint;
    const elsewhere = this.gate.current?.intercept({
      method: route.method,
      route: route.path,
      url: incoming.url,
      params,
      user,
      body: incoming.raw,
    });
    if (elsewhere) return elsewhere.then((answer) => relay(reply, answer));
    return route.query || route.body
      ? this.#readThenHandle(passage, endpoint)
      : this.#handle(passage, endpoint, {});
  }

  async #readThenHandle(passage: Passage, endpoint: Endpoint): Promise<void> {
    const { incoming, reply, path } = passage;
    const query = endpoint.route.query ? await endpoint.readQuery(incoming.url.slice(path.length + 1)) : {};
    const body = endpoint.route.body ? await endpoint.readBody(incoming.raw, reply.raw) : undefined;
    await this.#handle(passage, endpoint, query, body);
  }

  #handle(passage: Passage, endpoint: Endpoint, query: Record<string, unknown>, body?: unknown): Step {
    const { reply, params, user, origin } = passage;
    passage.request = new Exchange(endpoint, reply, params, query, body, user, origin, this.#identify);
    return Exchange.run(passage.request);
  }

  #fail(passage: Passage, err: unknown): void {
    const { incoming, endpoint, path, user } = passage;
    let error: CaravanError;
    if (err instanceof CaravanError) error = err;
    // A route that passes its input on to a switch learns only from the codec that the input is wrong.
    else if (err instanceof OpenFlowError) error = new CaravanError(err.kind, err.code, err.message);
    else {
      // The route's pattern, since a path may hold a secret.
      (endpoint?.owner.log ?? this.log).error({ err }, `${incoming.method} ${endpoint?.path ?? path} failed`);
      error = unexpected(err, endpoint?.ownerId ?? 'The server', user !== undefined);
    }
    sendError(passage.reply, error);
    this.#record(passage, error.code);
  }

  #record({ reply, began, endpoint, params, user, origin, request }: Passage, code?: string): void {
    const status = reply.statusCode;
    this.traffic.count(endpoint?.owner.app.id, status, performance.now() - began);
    if (endpoint && this.auditor.wants(endpoint, status))
      this.auditor.record({ endpoint, params, user, origin, request, status, code });
  }

  readonly #identify: Identify = async (headers) => this.#authenticate(tokenOf(headers));

  #authenticate(token: string | string[] | undefined): ReturnType<Authenticator['authenticate']> {
    if (typeof token !== 'string' || token === '') {
      const message = 'This call needs an X-Auth-Token header. Get a token with POST /sdn/v2.0/auth.';
      throw new CaravanError('unauthenticated', 'no-token', message);
    }
    const { all } = this.authenticators;
    if (all.length > 0) return askInTurn(all, token);
    throw new CaravanError(
      'unavailable',
      'no-authenticator',
      'Tokens cannot be checked just now. Try again.',
    );
  }

  async #refuseRoute(method: string, path: string): Promise<never> {
    // The component that serves it may be yet to start, or be waiting for the store.
    await this.checkReady();
    const allow = this.table.methodsAt(path);
    if (allow.length === 0)
      throw new CaravanError(
        'not-found',
        'no-route',
        `No such route: ${path}. /api/openapi.json lists them all.`,
      );
    const message = `${path} does not take ${method}. Use ${allow.join(', ')}.`;
    throw new CaravanError('invalid', 'method-not-allowed', message, { details: { allow } });
  }
}

function originOf({ remoteAddress = '' }: Socket): string {
  return remoteAddress.startsWith(IPV4_IN_IPV6) ? remoteAddress.slice(IPV4_IN_IPV6.length) : remoteAddress;
}

function tokenOf(headers: IncomingHttpHeaders): string | string[] | undefined {
  return headers['x-auth-token'] || BEARER.exec(headers.authorization ?? '')?.[1];
}

function admit(user: Principal | undefined, { access }: Endpoint): void {
  if (!user)
    throw new CaravanError(
      'unauthenticated',
      'bad-token',
      'The token is unknown, expired or revoked. Log in again.',
    );
  if (access === 'admin' && user.role !== 'admin')
    throw new CaravanError(
      'forbidden',
      'admin-only',
      `This call needs the admin role; ${user.name} is ${user.role}.`,
    );
}

/** Makes no promise unless an authenticator does. */
function askInTurn(
  authenticators: readonly Authenticator[],
  token: string,
  from = 0,
): ReturnType<Authenticator['authenticate']> {
  const next = (found: Principal | undefined) =>
    found ?? (from + 1 < authenticators.length ? askInTurn(authenticators, token, from + 1) : undefined);
  const answer = authenticators[from]?.authenticate(token);
  return answer instanceof Promise ? answer.then(next) : next(answer);
}
