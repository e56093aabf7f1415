import { readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { createSecureContext, type SecureContext } from 'node:tls';
import { CaravanError, type EtcdSettings, messageOf } from '@caravan/sdk';
import { unavailable } from './kv.ts';

const TIMEOUT_MS = 3000;
// gRPC's status codes.
const NOT_FOUND = 5;
const OUT_OF_RANGE = 11;
const UNAUTHENTICATED = 16;
const PASSING: readonly number[] = [1, 2, 4, 13, 14];

/** An answer from etcd that is an error. */
class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export interface CallOptions {
  /** Whether it is safe to send again when no answer came. */
  readonly repeatable: boolean;
  readonly timeoutMs?: number;
}

/** etcd's v3 API through the JSON gateway that every etcd serves, moving to another member when one fails. */
export class EtcdGateway {
  readonly #urls: URL[];
  readonly #agents: Record<string, http.Agent>;
  readonly #streams = new Set<http.IncomingMessage>();
  #current = 0;
  #token: string | undefined;

  constructor(private readonly settings: EtcdSettings) {
    this.#urls = settings.urls.map((url) => new URL(url));
    const options = { keepAlive: true, noDelay: true };
    this.#agents = {
      'http:': new http.Agent(options),
      'https:': new https.Agent({ ...options, secureContext: secureContextOf(settings) }),
    };
  }

  async call<Reply>(
    path: string,
    body: object,
    { repeatable, timeoutMs = TIMEOUT_MS }: CallOptions,
  ): Promise<Reply> {
    let problem = '';
    // One more than there are members, for a token that has run out.
    for (let attempt = 0; attempt <= this.#urls.length; attempt++) {
      const member = this.#current;
      const progress = { sent: false };
      try {
        return parse(await text(await this.#post(member, path, body, timeoutMs, progress))) as Reply;
      } catch (error) {
        problem = `${this.#urls[member]?.origin}: ${messageOf(error)}`;
        if (this.#tokenRanOut(error)) continue;
        if (error instanceof Refusal && !PASSING.includes(error.status)) throw refused(error, problem);
        this.#moveOn(member);
        if (progress.sent && !repeatable && !/no leader/.test(problem)) {
          throw unavailable(
            'outcome-unknown',
            `etcd did not confirm the write, which may still happen (${problem}).`,
          );
        }
      }
    }
    throw unavailable(
      'etcd-unreachable',
      `No etcd member with quorum can be reached (${problem}). Check --etcd.`,
    );
  }

  /** The replies of one streaming call, until it breaks. */
  async *stream<Reply>(path: string, body: object, signal: AbortSignal): AsyncGenerator<Reply> {
    const member = this.#current;
    const response = await this.#post(member, path, body, TIMEOUT_MS, { sent: false }).catch(
      (error: unknown) => {
        this.#moveOn(member);
        throw error;
      },
    );
    const lines = createInterface({ input: response });
    const end = (): void => void response.destroy();
    response.setTimeout(0).on('close', () => lines.close());
    lines.on('error', end);
    signal.addEventListener('abort', end);
    this.#streams.add(response);
    try {
      if (signal.aborted || member !== this.#current) return;
      for await (const line of lines) yield parse(line) as Reply;
    } catch (error) {
      this.#tokenRanOut(error);
      throw error;
    } finally {
      signal.removeEventListener('abort', end);
      this.#streams.delete(response);
      end();
    }
  }

  close(): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }

  #tokenRanOut(error: unknown): boolean {
    if (!(error instanceof Refusal) || error.status !== UNAUTHENTICATED || !this.#token) return false;
    this.#token = undefined;
    return true;
  }

  /** A stream from a member that has gone silent would never say so itself. */
  #moveOn(failed: number): void {
    if (failed !== this.#current) return;
    this.#current = (failed + 1) % this.#urls.length;
    for (const stream of this.#streams) stream.destroy();
  }

  async #post(
    member: number,
    path: string,
    body: object,
    timeout: number,
    progress: { sent: boolean },
  ): Promise<http.IncomingMessage> {
    const { user, password } = this.settings;
    if (user && !this.#token && path !== 'auth/authenticate') {
      const reply = await this.#post(member, 'auth/authenticate', { name: user, password }, TIMEOUT_MS, {
        sent: false,
      });
      this.#token = (parse(await text(reply)) as { token: string }).token;
    }
    const url = new URL(`/v3/${path}`, this.#urls[member]);
    // A member that is cut off from its leader then refuses at once, and ends its watches.
    const headers = { 'grpc-metadata-hasleader': 'true', ...(this.#token && { authorization: this.#token }) };
    const options = { method: 'POST', agent: this.#agents[url.protocol], headers, timeout };
    return new Promise((resolve, reject) => {
      const request = (url.protocol === 'https:' ? https : http).request(url, options, resolve);
      request
        .on('error', reject)
        .on('timeout', () => request.destroy(new Error(`no answer in ${timeout} ms`)));
      request.on('socket', (socket) => {
        const connected = (): void => {
          progress.sent = true;
        };
        if (request.reusedSocket) connected();
        else socket.once(url.protocol === 'https:' ? 'secureConnect' : 'connect', connected);
      });
      request.end(JSON.stringify(body));
    });
  }
}

/** Streaming calls wrap their replies in `result`, and their errors in `error`. */
function parse(line: string): unknown {
  if (!line.startsWith('{')) throw new Refusal(line.trim().slice(0, 200), line === '' ? 14 : 3);
  const reply = JSON.parse(line);
  if (!reply.error && reply.code === undefined) return reply.result ?? reply;
  const { message, code, grpc_code } = typeof reply.error === 'object' ? reply.error : reply;
  throw new Refusal(message, code ?? grpc_code);
}

function refused({ status }: Refusal, problem: string): CaravanError {
  const code = status === NOT_FOUND ? 'lease-ended' : status === OUT_OF_RANGE ? 'compacted' : 'etcd-refused';
  return unavailable(code, `etcd refused a call (${problem}).`);
}

function secureContextOf({ ca, cert, key }: EtcdSettings): SecureContext {
  const read = (path: string | undefined): Buffer | undefined => (path ? readFileSync(path) : undefined);
  try {
    return createSecureContext({ ca: read(ca), cert: read(cert), key: read(key) });
  } catch (cause) {
    const message = `Cannot use --etcd-ca, --etcd-cert and --etcd-key: ${messageOf(cause)}. Give PEM files.`;
    throw new CaravanError('invalid', 'bad-setting', message, { cause });
  }
}
