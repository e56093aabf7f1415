import { type AuditRecord, type RouteRequest, type TSchema, withoutSecrets } from '@caravan/sdk';
import type { Endpoint } from './endpoint.ts';

const MASK = '********';
const MAX_ITEMS = 100;
const MAX_TEXT = 500;
const AUTH = '/sdn/v2.0/auth';
const REFUSALS = [401, 403, 429];

/** A call that reached a route, as far as it got. */
export interface Call extends Pick<RouteRequest, 'params' | 'user' | 'origin'> {
  readonly endpoint: Endpoint;
  readonly status: number;
  /** The error's code. Its message stays out, since it may repeat what was sent. */
  readonly code: string | undefined;
  /** Present once the input has been read. */
  readonly request: RouteRequest | undefined;
}

export function outcomeOf(status: number): NonNullable<AuditRecord['outcome']> {
  if (status < 400) return 'success';
  return REFUSALS.includes(status) ? 'refused' : 'failed';
}

/** What is recorded unless the route says otherwise. */
export function standardEntry({ endpoint, params, user, origin, status, code, request }: Call): AuditRecord {
  const { method, path, route } = endpoint;
  const outcome = outcomeOf(status);
  const shown = withoutSecrets({ ...params }) as Record<string, string>;
  const target = path.replace(/(?<=\/):([^/]+)|\*$/g, (all, name: string = all) => shown[name] ?? all);
  const entry = {
    activity: `${method} ${path}`,
    description: `${method} ${target.slice(0, MAX_TEXT)}: ${status}${code ? ` ${code}` : ''}`,
    user: user?.name ?? '',
    origin,
    outcome,
  };
  if (path === AUTH && method === 'DELETE') return { ...entry, activity: 'logout' };
  if (path === AUTH && method === 'POST') {
    // The name of a failed login stays out: people type passwords into that field.
    const body = outcome === 'success' ? (request?.body as { login?: { user?: string } }) : undefined;
    return { ...entry, activity: 'login', user: body?.login?.user ?? '' };
  }
  if (!request || (!user && outcome !== 'success')) return entry;
  const query =
    Object.keys(request.query as object).length > 0 ? declared(request.query, [route.query]) : undefined;
  const body = route.audit ? undefined : bodyData(endpoint, request.body);
  return query === undefined && body === undefined ? entry : { ...entry, data: { query, body } };
}

function bodyData({ route, path }: Endpoint, body: unknown): unknown {
  if (typeof route.body === 'object') return declared(body, [route.body]);
  if (typeof body === 'string')
    return path.endsWith('/action') && /^\s*"?[a-z]{1,16}"?\s*$/i.test(body)
      ? body.trim()
      : `[${body.length} characters]`;
  return Buffer.isBuffer(body) ? `[${body.length} bytes]` : undefined;
}

/** Keeps the values that a schema names and does not mark as secret. Of the rest nothing is known, so they are masked. */
function declared(value: unknown, given: readonly (TSchema | undefined)[]): unknown {
  if (value === undefined) return undefined;
  const schemas = given.flatMap(alternatives).filter((schema) => schema.type !== undefined);
  if (schemas.length === 0 || schemas.some(isSecret)) return MASK;
  if (typeof value === 'string') return withoutSecrets(value).slice(0, MAX_TEXT);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    const items = schemas.map((schema) => schema.items);
    const kept = value.slice(0, MAX_ITEMS).map((item) => declared(item, items));
    return value.length > MAX_ITEMS ? [...kept, `[${value.length - MAX_ITEMS} more]`] : kept;
  }
  return Object.fromEntries(
    Object.entries(value)
      .slice(0, MAX_ITEMS)
      .map(([name, item]) => [
        name,
        declared(
          item,
          schemas.map((schema) => schema.properties?.[name]),
        ),
      ]),
  );
}

function isSecret(schema: TSchema): boolean {
  return schema.writeOnly === true || schema.format === 'password';
}

function alternatives(schema: TSchema | undefined): TSchema[] {
  if (!schema) return [];
  if (isSecret(schema)) return [{ ...schema, type: 'string' }];
  return [schema, ...(schema.anyOf ?? schema.oneOf ?? schema.allOf ?? []).flatMap(alternatives)];
}
