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

/** Calls a controller that a test started. A path is under `/sdn/v2.0` unless it is a whole URL. */
export class RestClient {
  constructor(
    /** Such as `https://127.0.0.1:8443`. */
    readonly origin: string,
    readonly token?: string,
  ) {}

  /** Bytes go as a zip, a string as plain text and anything else as JSON. */
  async request(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Reply> {
    const [type, payload] = encode(body);
    const call = request(path.startsWith('https:') ? path : `${this.origin}/sdn/v2.0${path}`, {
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

  get = (path: string) => this.request('GET', path);
  post = (path: string, body?: unknown) => this.request('POST', path, body);
  put = (path: string, body?: unknown) => this.request('PUT', path, body);
  delete = (path: string, body?: unknown) => this.request('DELETE', path, body);

  // The calls below throw unless they succeed.

  async login(user: string, password: string): Promise<RestClient> {
    const { record } = bodyOf(await this.post('/auth', { login: { user, password } }));
    return new RestClient(this.origin, record.token);
  }

  /** Uploads a zip, then installs or upgrades it. Gives the `app` of the reply. */
  async deploy(zip: Uint8Array): Promise<Reply['body']> {
    const { app } = bodyOf(await this.post('/apps', zip));
    return this.act(app.uid, app.state === 'STAGED' ? 'install' : 'upgrade');
  }

  async act(id: string, action: string): Promise<Reply['body']> {
    return bodyOf(await this.post(`/apps/${id}/action`, action)).app;
  }

  async uninstall(id: string): Promise<void> {
    bodyOf(await this.delete(`/apps/${id}`));
  }
}

function encode(body: unknown): [type?: string, payload?: Uint8Array] {
  if (body === undefined) return [];
  if (body instanceof Uint8Array) return ['application/zip', body];
  if (typeof body === 'string') return ['text/plain', Buffer.from(body)];
  return ['application/json', Buffer.from(JSON.stringify(body))];
}

function bodyOf({ status, bytes, body }: Reply): Reply['body'] {
  if (status >= 300) throw new Error(`The controller answered ${status}: ${bytes}`);
  return body;
}
