import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { Readable } from 'node:stream';
import { CaravanError, type ErrorKind } from '@caravan/kernel/model';
import type { Command } from 'commander';
import { JSON_FLAG, type OutputOptions } from '../output.ts';
import { openPinned, unreachable } from './connection.ts';
import { chooseOrigin, readLogins } from './logins.ts';

export interface ClientOptions extends OutputOptions {
  readonly url?: string;
}

interface ErrorBody {
  readonly code?: string;
  readonly message?: string;
  readonly details?: Record<string, unknown>;
}

const SILENCE_DEADLINE_MS = 300_000;
const MAX_REPLY_BYTES = 64 * 1024 * 1024;
const KINDS: Readonly<Record<number, ErrorKind>> = {
  400: 'invalid',
  401: 'unauthenticated',
  403: 'forbidden',
  404: 'not-found',
  409: 'conflict',
  412: 'precondition',
  413: 'too-large',
  429: 'throttled',
  503: 'unavailable',
};

/** Adds the options of every command that calls a controller. */
export function clientOptions(command: Command): Command {
  return command
    .option('--url <URL>', 'the controller (default: CARAVAN_URL, or the latest login)')
    .option(...JSON_FLAG);
}

/** A client for the stored login. */
export function loggedIn({ url }: ClientOptions): Client {
  const logins = readLogins();
  const origin = chooseOrigin(url, logins);
  const login = logins.controllers[origin];
  if (login) return new Client(origin, login.fingerprint, login.token);
  throw new CaravanError(
    'unauthenticated',
    'not-logged-in',
    `You are not logged in. Run: caravan login ${origin}`,
  );
}

export class Client {
  constructor(
    readonly origin: string,
    private readonly fingerprint: string,
    private readonly token?: string,
  ) {}

  /** Calls a path under `/sdn/v2.0`. Bytes and streams go as a zip, a string as text, and an object as JSON. */
  call<Reply>(method: string, path: string, body?: object | string): Promise<Reply> {
    return this.#exchange(method, path, body, async (response) => {
      const reply = parseReply(await readText(response));
      if (succeeded(response) && reply) return reply as Reply;
      return this.#refuse(response, reply);
    });
  }

  /** Gets a reply that is not JSON, of any size. */
  download<T>(path: string, read: (chunks: AsyncIterable<Buffer>) => Promise<T>): Promise<T> {
    return this.#exchange('GET', path, undefined, async (response) =>
      succeeded(response) ? read(response) : this.#refuse(response, parseReply(await readText(response))),
    );
  }

  #refuse({ statusCode: status = 0 }: IncomingMessage, reply: object | undefined): never {
    if (status === 401 && this.token) {
      const message = `Your login has expired or was revoked. Run: caravan login ${this.origin}`;
      throw new CaravanError('unauthenticated', 'login-expired', message);
    }
    const foreign = `${this.origin} answered with status ${status}, and not as Caravan does. Check the address.`;
    const { code = 'unexpected-reply', message = foreign, details }: ErrorBody = reply ?? {};
    throw new CaravanError(KINDS[status] ?? 'failed', code, message, { details });
  }

  async #exchange<T>(
    method: string,
    path: string,
    body: object | string | undefined,
    read: (response: IncomingMessage) => Promise<T>,
  ): Promise<T> {
    const socket = await openPinned(this.origin, this.fingerprint);
    const [type, payload] = encode(body);
    const headers = {
      host: new URL(this.origin).host,
      // Asked to close, the server would cut an upload that it refuses early, and its reason would be lost.
      connection: 'keep-alive',
      ...(this.token && { 'x-auth-token': this.token }),
      ...(payload && { 'content-type': type }),
      ...(payload instanceof Uint8Array && { 'content-length': payload.length }),
    };
    try {
      const call = request({ method, path: `/sdn/v2.0${path}`, headers, createConnection: () => socket });
      call.on('error', () => {}).setTimeout(SILENCE_DEADLINE_MS, () => call.destroy(new Error('timed out')));
      if (payload instanceof Readable) payload.on('error', (error) => call.destroy(error)).pipe(call);
      else call.end(payload);
      const [response] = (await once(call, 'response')) as [IncomingMessage];
      return await read(response);
    } catch (cause) {
      throw cause instanceof CaravanError ? cause : unreachable(this.origin, cause);
    } finally {
      socket.destroy();
    }
  }
}

function succeeded({ statusCode = 0 }: IncomingMessage): boolean {
  return statusCode < 300;
}

function encode(body: object | string | undefined): [type?: string, payload?: Uint8Array | Readable] {
  if (body === undefined) return [];
  if (body instanceof Uint8Array || body instanceof Readable) return ['application/zip', body];
  if (typeof body === 'string') return ['text/plain', Buffer.from(body)];
  return ['application/json', Buffer.from(JSON.stringify(body))];
}

async function readText(response: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw new Error('its reply is larger than 64 MB');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function parseReply(text: string): object | undefined {
  try {
    return Object(JSON.parse(text || '{}'));
  } catch {
    return undefined;
  }
}
