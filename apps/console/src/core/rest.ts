import type { Rest, RestFailure, RestOptions } from '@caravan/sdk/view';
import { expire, session } from './session.ts';

export class RestError extends Error implements RestFailure {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details: Readonly<Record<string, unknown>> = {},
  ) {
    super(message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Encodes each value as one segment: path`/apps/${id}/health`. */
export function path(parts: TemplateStringsArray, ...values: readonly (string | number)[]): string {
  return String.raw(parts, ...values.map((value) => encodeURIComponent(value)));
}

const unreachable = (): RestError => new RestError(0, 'unreachable', 'The controller cannot be reached.');

/** Always on this origin, so that the token goes nowhere else. */
function urlOf(target: string | URL, query: RestOptions['query'] = {}): URL {
  const whole = (text: string): string =>
    /^\/(sdn|api)\//.test(text) ? text : `/sdn/v2.0/${text.replace(/^\//, '')}`;
  const url = new URL(location.origin + (target instanceof URL ? target.pathname : whole(target)));
  for (const [name, value] of Object.entries(query))
    if (value !== undefined && value !== '') url.searchParams.set(name, String(value));
  return url;
}

function parse(text: string): unknown {
  try {
    return text === '' ? undefined : JSON.parse(text);
  } catch {
    return text;
  }
}

function failure(status: number, text: string, token: string | undefined): RestError {
  const body = Object(parse(text)) as Partial<RestError>;
  const { code = 'failed', message = `The controller answered with status ${status}.`, details } = body;
  if (status === 401 && code === 'bad-token') expire(token);
  return new RestError(status, code, message, details);
}

/** Gives the response whatever its status. */
export function request(
  method: string,
  target: string | URL,
  body?: unknown,
  options: RestOptions = {},
): Promise<Response> {
  const token = session.value?.token;
  const asIs = body === undefined || typeof body === 'string' || body instanceof Blob;
  return fetch(urlOf(target, options.query), {
    method,
    headers: {
      ...(token && { 'X-Auth-Token': token }),
      ...(!asIs && { 'Content-Type': 'application/json' }),
      ...options.headers,
    },
    body: asIs ? body : JSON.stringify(body),
    signal: options.signal,
    cache: 'no-store',
  }).catch((error: unknown) => {
    throw options.signal?.aborted ? error : unreachable();
  });
}

async function send(...call: Parameters<Rest['send']>): Promise<Response> {
  const token = session.value?.token;
  const response = await request(...call);
  if (!response.ok) throw failure(response.status, await response.text(), token);
  return response;
}

export function saveFile(content: Blob, name: string): void {
  const url = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** A client whose calls all end when `signal` is aborted. */
export function restClient(signal?: AbortSignal): Rest {
  const scoped: Rest['send'] = (method, target, body, options) => {
    const signals = [signal, options?.signal].filter((each) => each !== undefined);
    return send(method, target, body, { ...options, signal: AbortSignal.any(signals) });
  };
  const json = async <T>(...call: Parameters<Rest['send']>): Promise<T> =>
    parse(await (await scoped(...call)).text()) as T;
  return {
    send: scoped,
    get: (target, options) => json('GET', target, undefined, options),
    post: (...call) => json('POST', ...call),
    put: (...call) => json('PUT', ...call),
    delete: (...call) => json('DELETE', ...call),
    async download(target, fileName, options) {
      saveFile(await (await scoped('GET', target, undefined, options)).blob(), fileName);
    },
  };
}

export const rest = restClient();

/** Posts a file, and tells which fraction has been sent. `fetch` cannot. */
export function upload<T>(target: string, file: Blob, onProgress: (fraction: number) => void): Promise<T> {
  const token = session.value?.token;
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', urlOf(target));
    request.setRequestHeader('X-Auth-Token', token ?? '');
    request.upload.onprogress = ({ loaded, total }) => onProgress(total > 0 ? loaded / total : 0);
    request.onerror = () => reject(unreachable());
    request.onload = () => {
      if (request.status < 300) resolve(parse(request.responseText) as T);
      else reject(failure(request.status, request.responseText, token));
    };
    request.send(file);
  });
}
