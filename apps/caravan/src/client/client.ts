import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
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

  /** Calls a path under `/sdn/v2.0`. Bytes go as a zip, a string as text, and an object as JSON. */
  async call<Reply>(method: string, path: string, body?: object | string): Promise<Reply> {
    const { status, text } = await this.#exchange(method, `/sdn/v2.0${path}`, body);
    const reply = parseReply(text);
    if (status < 300 && reply) return reply as Reply;
    if (status === 401 && this.token) {
      const message = `Your login has expired or was revoked. Run: caravan login ${this.origin}`;
      throw new CaravanError('unauthenticated', 'login-expired', message);
    }
    const foreign = `${this.origin} answered with status ${status}, and not as Caravan does. Check the address.`;
    const { code = 'unexpected-reply', message = foreign, details }: ErrorBody = reply ?? {};
    throw new CaravanError(KINDS[status] ?? 'failed', code, message, { details });
  }

  async #exchange(
    method: string,
    path: string,
    body?: object | string,
  ): Promise<{ status: number; text: string }> {
    const socket = await openPinned(this.origin, this.fingerprint);
    const [type, payload] = encode(body);
    const headers = {
      host: new URL(this.origin).host,
      // Asked to close, the server would cut an upload that it refuses early, and its reason would be lost.
      connection: 'keep-alive',
      ...(this.token && { 'x-auth-token': this.token }),
      ...(payload && { 'content-type': type, 'content-length': payload.length }),
    };
    try {
      const call = request({ method, path, headers, createConnection: () => socket });
      call.on('error', () => {}).setTimeout(SILENCE_DEADLINE_MS, () => call.destroy(new Error('timed out')));
      const [response] = (await once(call.end(payload), 'response')) as [IncomingMessage];
      return { status: response.statusCode ?? 0, text: await readText(response) };
    } catch (cause) {
      throw unreachable(this.origin, cause);
    } finally {
      socket.destroy();
    }
  }
}

function encode(body: object | string | undefined): [type?: string, payload?: Uint8Array] {
  if (body === undefined) return [];
  if (body instanceof Uint8Array) return ['application/zip', body];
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
