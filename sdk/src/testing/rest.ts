import { once } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { buffer } from 'node:stream/consumers';

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: Buffer;
  /** Parsed if the reply is JSON, else its text. */
  readonly body: ReturnType<typeof JSON.parse>;
}

/** Calls a controller that a test started, and so does not check its certificate. */
export class Rest {
  constructor(
    /** Such as `https://127.0.0.1:8443`. */
    readonly origin: string,
    readonly token?: string,
  ) {}

  /** Bytes go as a zip, a string as plain text and anything else as JSON. Any status resolves. */
  async request(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Reply> {
    const [type, payload] = encode(body);
    const call = request(this.urlOf(path), {
      method,
      agent: false,
      rejectUnauthorized: false,
      headers: {
        ...(this.token && { 'x-auth-token': this.token }),
        ...(payload && { 'content-type': type, 'content-length': payload.length }),
        ...headers,
      },
    });
    const [response] = (await once(call.end(payload), 'response')) as [IncomingMessage];
    const bytes = await buffer(response);
    const isJson = bytes.length > 0 && response.headers['content-type']?.includes('json');
    const text = bytes.toString();
    return {
      status: response.statusCode ?? 0,
      headers: response.headers,
      bytes,
      body: isJson ? JSON.parse(text) : text,
    };
  }

  get = (path: string): Promise<Reply> => this.request('GET', path);
  post = (path: string, body?: unknown): Promise<Reply> => this.request('POST', path, body);
  put = (path: string, body?: unknown): Promise<Reply> => this.request('PUT', path, body);
  delete = (path: string, body?: unknown): Promise<Reply> => this.request('DELETE', path, body);

  protected urlOf(path: string): string {
    return `${this.origin}/${path.replace(/^\//, '')}`;
  }
}

function encode(body: unknown): [type?: string, payload?: Uint8Array] {
  if (body === undefined) return [];
  if (body instanceof Uint8Array) return ['application/zip', body];
  if (typeof body === 'string') return ['text/plain', Buffer.from(body)];
  return ['application/json', Buffer.from(JSON.stringify(body))];
}
