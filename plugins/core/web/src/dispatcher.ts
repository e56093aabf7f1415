import {
  type Authenticator,
  CaravanError,
  type Dynamic,
  type Host,
  type Logger,
  OpenFlowError,
  type Principal,
} from '@caravan/sdk';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Endpoint } from './endpoint.ts';
import { unexpected } from './errors.ts';
import { Exchange } from './exchange.ts';
import { sendError } from './reply.ts';
import type { RouteTable } from './route-table.ts';
import { Traffic } from './traffic.ts';

const BEARER = /^Bearer +(\S+)$/i;

/** Takes a request through routing, access, input and handler, in that order. */
export class Dispatcher {
  readonly traffic = new Traffic();

  constructor(
    private readonly table: RouteTable<Endpoint>,
    private readonly authenticator: Dynamic<Authenticator>,
    private readonly host: Host,
    private readonly log: Logger,
  ) {}

  /** Never rejects: every failure becomes a reply. */
  async dispatch({ method, url, raw }: FastifyRequest, reply: FastifyReply): Promise<void> {
    const began = performance.now();
    const mark = url.indexOf('?');
    const path = mark < 0 ? url : url.slice(0, mark);
    let endpoint: Endpoint | undefined;
    let user: Principal | undefined;
    try {
      const match = this.table.find(method, path);
      if (!match) throw this.#noRoute(method, path);
      endpoint = match.entry;
      if (endpoint.access !== 'open') {
        const found = this.#authenticate(
          raw.headers['x-auth-token'] || BEARER.exec(raw.headers.authorization ?? '')?.[1],
        );
        user = admit(found instanceof Promise ? await found : found, endpoint);
      }
      const { route } = endpoint;
      const query = route.query ? await endpoint.readQuery(url.slice(path.length + 1)) : {};
      const body = route.body ? await endpoint.readBody(raw, reply.raw) : undefined;
      await Exchange.run(new Exchange(endpoint, reply, match.params, query, body, user));
    } catch (err) {
      if (err instanceof CaravanError) return sendError(reply, err);
      // A route that passes its input on to a switch learns only from the codec that the input is wrong.
      if (err instanceof OpenFlowError)
        return sendError(reply, new CaravanError(err.kind, err.code, err.message));
      (endpoint?.owner.log ?? this.log).error({ err }, `${method} ${path} failed`);
      sendError(reply, unexpected(err, endpoint?.ownerId ?? 'The server', user !== undefined));
    } finally {
      this.traffic.count(endpoint?.owner.app.id, reply.statusCode, performance.now() - began);
    }
  }

  #authenticate(token: string | string[] | undefined): ReturnType<Authenticator['authenticate']> {
    if (typeof token !== 'string' || token === '') {
      const message = 'This call needs an X-Auth-Token header. Get a token with POST /sdn/v2.0/auth.';
      throw new CaravanError('unauthenticated', 'no-token', message);
    }
    const authenticator = this.authenticator.current;
    if (authenticator) return authenticator.authenticate(token);
    throw new CaravanError(
      'unavailable',
      'no-authenticator',
      'Tokens cannot be checked just now. Try again.',
    );
  }

  #noRoute(method: string, path: string): CaravanError {
    // The app that serves it may be yet to start.
    if (!this.host.started)
      return new CaravanError(
        'unavailable',
        'not-ready',
        'The controller is starting or stopping. Try again.',
      );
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

function admit(user: Principal | undefined, { access }: Endpoint): Principal {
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
  return user;
}
