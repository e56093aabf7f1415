import type { IncomingHttpHeaders } from 'node:http';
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

const BEARER = /^Bearer +(\S+)$/i;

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

  /** Never rejects: every failure becomes a reply. */
  async dispatch({ method, url, raw }: FastifyRequest, reply: FastifyReply): Promise<void> {
    const began = performance.now();
    const mark = url.indexOf('?');
    const path = mark < 0 ? url : url.slice(0, mark);
    let endpoint: Endpoint | undefined;
    let params: Record<string, string> = {};
    let user: Principal | undefined;
    let request: Exchange | undefined;
    let error: CaravanError | undefined;
    // Read now, because a socket forgets its peer once it has closed.
    const origin = (raw.socket.remoteAddress ?? '').replace(/^::ffff:/, '');
    try {
      const match = this.table.find(method, path);
      if (!match) throw await this.#noRoute(method, path);
      ({ entry: endpoint, params } = match);
      if (endpoint.access !== 'open') {
        const found = this.#authenticate(tokenOf(raw.headers));
        user = found instanceof Promise ? await found : found;
        admit(user, endpoint);
      }
      const { route } = endpoint;
      const elsewhere = this.gate.current?.intercept({
        method: route.method,
        route: route.path,
        url,
        params,
        user,
        body: raw,
      });
      if (elsewhere) relay(reply, await elsewhere);
      else {
        const query = route.query ? await endpoint.readQuery(url.slice(path.length + 1)) : {};
        const body = route.body ? await endpoint.readBody(raw, reply.raw) : undefined;
        request = new Exchange(endpoint, reply, params, query, body, user, origin, this.#identify);
        await Exchange.run(request);
      }
    } catch (err) {
      if (err instanceof CaravanError) error = err;
      // A route that passes its input on to a switch learns only from the codec that the input is wrong.
      else if (err instanceof OpenFlowError) error = new CaravanError(err.kind, err.code, err.message);
      else {
        // The route's pattern, since a path may hold a secret.
        (endpoint?.owner.log ?? this.log).error({ err }, `${method} ${endpoint?.path ?? path} failed`);
        error = unexpected(err, endpoint?.ownerId ?? 'The server', user !== undefined);
      }
      sendError(reply, error);
    }
    const status = reply.statusCode;
    this.traffic.count(endpoint?.owner.app.id, status, performance.now() - began);
    if (endpoint && this.auditor.wants(endpoint, status))
      this.auditor.record({ endpoint, params, user, origin, request, status, code: error?.code });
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

  async #noRoute(method: string, path: string): Promise<CaravanError> {
    // The component that serves it may be yet to start, or be waiting for the store.
    await this.checkReady();
    const allow = this.table.methodsAt(path);
    if (allow.length === 0)
      return new CaravanError(
        'not-found',
        'no-route',
        `No such route: ${path}. /api/openapi.json lists them all.`,
      );
    const message = `${path} does not take ${method}. Use ${allow.join(', ')}.`;
    return new CaravanError('invalid', 'method-not-allowed', message, { details: { allow } });
  }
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
