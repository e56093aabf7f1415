import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Readable } from 'node:stream';
import type { CaravanError, MemberReply, Route, RouteReply } from '@caravan/sdk';
import type { FastifyReply } from 'fastify';
import { errorReply } from './errors.ts';

const JSON_TYPE = 'application/json';
const unchanged = (text: string): string => text;

/** Holds what a handler sets until it has succeeded, so that an error is sent without it. */
export class PendingReply implements RouteReply {
  #status: number | undefined;
  readonly #headers: Record<string, string> = {};

  status(code: number): this {
    if (!Number.isInteger(code) || code < 200 || code > 599)
      throw new RangeError(`${code} is no HTTP status`);
    this.#status = code;
    return this;
  }

  header(name: string, value: string): this {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    this.#headers[name.toLowerCase()] = value;
    return this;
  }

  send(reply: FastifyReply, route: Route, result: unknown): void {
    const status = this.#status ?? route.status ?? (result === undefined ? 204 : 200);
    const declared = typeof route.reply === 'string' ? route.reply : undefined;
    const write = (type: string, payload: unknown): void =>
      send(reply, status, this.#headers, declared ?? type, payload);

    if (result === undefined) reply.code(status).headers(this.#headers).send();
    else if (typeof result === 'string') write('text/plain', result);
    else if (result instanceof Uint8Array || result instanceof Readable)
      write('application/octet-stream', result);
    else write(JSON_TYPE, JSON.stringify(result));
  }
}

export function sendError(reply: FastifyReply, error: CaravanError): void {
  if (reply.sent || reply.raw.headersSent) return;
  const { status, headers, json } = errorReply(error);
  send(reply, status, headers, JSON_TYPE, json);
}

/** Sends another controller's reply as this one's. */
export function relay(reply: FastifyReply, { status, headers, body }: MemberReply): void {
  const { location, 'content-type': type } = headers;
  const kept = { ...(location && { location }), ...(type && { 'content-type': type }) };
  reply.code(status).headers(kept).send(body);
}

function send(
  reply: FastifyReply,
  status: number,
  headers: Record<string, string>,
  type: string,
  payload: unknown,
): void {
  const all: Record<string, string> = { 'content-type': type, 'x-content-type-options': 'nosniff' };
  // The usual reply needs none of what Fastify does with a payload, and is cheaper without.
  if (status === 200 && typeof payload === 'string' && Object.keys(headers).length === 0) {
    all['content-length'] = String(Buffer.byteLength(payload));
    reply.raw.writeHead(status, all).end(payload);
    return;
  }
  reply.code(status).headers(all).headers(headers);
  // With a serializer of ours Fastify adds no charset, which existing clients cannot read.
  if (typeof payload === 'string') reply.serializer(unchanged);
  reply.send(payload);
}
