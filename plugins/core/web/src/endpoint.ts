import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Access, CaravanError, type Consumer, type Method, type Route } from '@caravan/sdk';
import { collect, decodeText, openBody, parseJson } from './body.ts';
import { checkQuery, parseQuery } from './query.ts';
import { compileValidator, type Validator } from './validator.ts';

export type Owner = Pick<Consumer, 'app' | 'id' | 'scope' | 'log' | 'run'>;

const METHODS: readonly Method[] = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];
const ACCESS: readonly Access[] = ['open', 'user', 'admin'];
const DEFAULT_BODY_LIMIT = 1024 * 1024;

/** A route while it is served. All that is derived from the route lives here, and so goes with it. */
export class Endpoint {
  readonly method: Method;
  readonly path: string;
  readonly ownerId: string;
  readonly access: Access;
  /** One callback for each unfinished request that must hear of the route's removal. */
  readonly onRemoved = new Set<() => void>();
  removed = false;
  #queryValidator: Validator | undefined;
  #bodyValidator: Validator | undefined;

  constructor(
    readonly route: Route,
    readonly owner: Owner,
  ) {
    this.method = route.method;
    this.path = route.path;
    this.ownerId = owner.id;
    this.access = route.access ?? (route.method === 'GET' || route.method === 'HEAD' ? 'user' : 'admin');
    this.#demand('method', METHODS);
    this.#demand('access', ACCESS);
  }

  remove(): void {
    this.removed = true;
    for (const notify of this.onRemoved) notify();
  }

  async readQuery(text: string): Promise<Record<string, unknown>> {
    const schema = this.route.query;
    if (!schema) return {};
    this.#queryValidator ??= await compileValidator(schema, 'query');
    return checkQuery(parseQuery(text, Object.keys(schema.properties)), this.#queryValidator);
  }

  async readBody(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const { body: kind, bodyLimit = DEFAULT_BODY_LIMIT } = this.route;
    if (kind === undefined) return undefined;
    const stream = openBody(request, response, bodyLimit);
    if (kind === 'stream') return stream;
    const bytes = await collect(stream);
    if (kind === 'bytes') return bytes;
    if (kind === 'text') return decodeText(bytes);
    this.#bodyValidator ??= await compileValidator(kind, 'body');
    return parseJson(bytes, kind, this.#bodyValidator, this.route.exactJson);
  }

  #demand(key: 'method' | 'access', allowed: readonly string[]): void {
    if (allowed.includes(this[key])) return;
    const message = `The ${key} of route ${this.path} is "${this[key]}". Use one of ${allowed.join(', ')}.`;
    throw new CaravanError('invalid', 'bad-route', message);
  }
}
