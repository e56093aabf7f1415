import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';

export interface KeystoneServer {
  /** Of the identity API, with or without `/v3`. */
  readonly url: string;
  /** PEM. Empty for the authorities that Node trusts. */
  readonly ca: string;
  readonly timeoutMs: number;
}

export interface KeystoneLogin {
  readonly user: string;
  readonly password: string;
  readonly domain: string;
  readonly project: string;
  readonly projectDomain: string;
}

export interface KeystoneUser {
  readonly id: string;
  readonly name: string;
  readonly domainId: string;
  readonly domainName: string;
  /** On the project, with those that they imply. */
  readonly roles: readonly string[];
  readonly expires: number;
}

const MAX_REPLY_BYTES = 1 << 20;

/** Undefined if Keystone refuses the login. Throws, with the reason as a phrase, if it gives no verdict. */
export async function askKeystone(
  server: KeystoneServer,
  login: KeystoneLogin,
): Promise<KeystoneUser | undefined> {
  const user = { name: login.user, domain: { name: login.domain }, password: login.password };
  const { status, text } = await post(server, {
    auth: {
      identity: { methods: ['password'], password: { user } },
      scope: { project: { name: login.project, domain: { name: login.projectDomain } } },
    },
  });
  // 400 is its answer to a name or password that it finds malformed.
  if (status === 401 || (status === 400 && /^\s*\{\s*"error"/.test(text))) return undefined;
  if (status !== 201) throw new Error(`it answered with status ${status}`);
  const found = userIn(text);
  if (!found) throw new Error('its reply is no Keystone v3 token');
  return found;
}

async function post(
  { url, ca, timeoutMs }: KeystoneServer,
  body: object,
): Promise<{ status?: number; text: string }> {
  const target = new URL(`${url.replace(/(\/v3)?\/*$/, '')}/v3/auth/tokens?nocatalog`);
  const signal = AbortSignal.timeout(timeoutMs);
  const call = (target.protocol === 'https:' ? httpsRequest : httpRequest)(target, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json' },
    agent: false,
    ca: ca || undefined,
    signal,
  });
  // An error after the reply has begun also ends the reading below.
  call.on('error', () => {});
  try {
    const [response] = (await once(call.end(JSON.stringify(body)), 'response')) as [IncomingMessage];
    let text = '';
    for await (const part of response.setEncoding('utf8')) {
      text += part;
      if (text.length > MAX_REPLY_BYTES) throw new Error('its reply is over 1 MiB');
    }
    return { status: response.statusCode, text };
  } catch (error) {
    if (signal.aborted) throw new Error(`no answer within ${timeoutMs} ms`);
    throw error instanceof AggregateError ? error.errors[0] : error;
  } finally {
    call.destroy();
  }
}

function userIn(text: string): KeystoneUser | undefined {
  try {
    const { user, roles, expires_at } = JSON.parse(text).token;
    const names = { id: user.id, name: user.name, domainId: user.domain.id, domainName: user.domain.name };
    const roleNames = roles.map(({ name }: { name: string }) => name);
    const expires = Date.parse(expires_at);
    const complete = [...Object.values(names), ...roleNames].every((each) => typeof each === 'string');
    return complete && !Number.isNaN(expires) ? { ...names, roles: roleNames, expires } : undefined;
  } catch {
    return undefined;
  }
}
