import type { BodyKind, Route, TSchema } from '@caravan/sdk';
import { isOptional } from './body.ts';
import type { Endpoint } from './endpoint.ts';
import { ErrorBody } from './errors.ts';
import { parameterNames } from './route-table.ts';

type Json = Record<string, unknown>;

const TEXT = { type: 'string' };
const BINARY = { type: 'string', format: 'binary' };
const json = (schema: unknown): Json => ({ 'application/json': { schema } });
const failure = (description: string): Json => ({
  description,
  content: json({ $ref: '#/components/schemas/Error' }),
});

/** The OpenAPI 3.1 document of the routes that are served now. */
export function openApiDocument(endpoints: readonly Endpoint[], version: string): Json {
  const schemas: Json = { Error: ErrorBody };
  const paths: Record<string, Json> = {};
  for (const endpoint of endpoints) {
    if (endpoint.route.hidden) continue;
    const path = endpoint.path.replace(/:(\w+)/g, '{$1}').replace(/\*$/, '{*}');
    const convert = (schema: TSchema): unknown => modernise(schema, endpoint.owner.app.id, schemas);
    paths[path] = { ...paths[path], [endpoint.method.toLowerCase()]: operation(endpoint, convert) };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Caravan', version },
    paths,
    components: {
      schemas,
      securitySchemes: { token: { type: 'apiKey', in: 'header', name: 'X-Auth-Token' } },
    },
  };
}

type Convert = (schema: TSchema) => unknown;

function operation({ route, owner, access }: Endpoint, convert: Convert): Json {
  const { query, body } = route;
  return {
    summary: route.summary,
    tags: [owner.app.id],
    'x-access': access,
    security: access === 'open' ? [] : [{ token: [] }],
    parameters: [
      ...parameterNames(route.path).map((name) => ({ name, in: 'path', required: true, schema: TEXT })),
      ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({
        name,
        in: 'query',
        required: !isOptional(schema) && schema.default === undefined,
        description: schema.description,
        schema: convert(schema),
      })),
    ],
    requestBody: body && {
      required: typeof body === 'string' || !isOptional(body),
      content: requestContent(body, convert),
    },
    responses: {
      ...successes(route, convert),
      '4XX': failure('The request was refused'),
      '5XX': failure('The controller could not do it'),
    },
  };
}

function requestContent(body: NonNullable<BodyKind>, convert: Convert): Json {
  if (body === 'text') return { 'text/plain': { schema: TEXT } };
  return typeof body === 'string' ? { 'application/octet-stream': { schema: BINARY } } : json(convert(body));
}

function successes({ status, reply, otherStatuses = {} }: Route, convert: Convert): Json {
  const content = typeof reply === 'string' ? { [reply]: {} } : reply && json(convert(reply));
  const others = Object.entries(otherStatuses).map(([code, description]) => [code, { description }]);
  // With neither declared, the status depends on whether the handler returns anything.
  const main = status ?? (reply ? 200 : '2XX');
  return { ...Object.fromEntries(others), [main]: { description: 'Success', content } };
}

/** Turns TypeBox's draft 7 into the dialect of OpenAPI 3.1, and moves named schemas into `named`. */
function modernise(schema: TSchema, appId: string, named: Json): unknown {
  const nameOf = (id: string): string => `${appId}.${id}`.replace(/[^\w.-]/g, '_');
  const refer = (id: string): Json => ({ $ref: `#/components/schemas/${nameOf(id)}` });
  return JSON.parse(JSON.stringify(schema), (_key, value: unknown) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    const { $id, ...node } = value as Json;
    if (typeof node.$ref === 'string' && !node.$ref.startsWith('#')) Object.assign(node, refer(node.$ref));
    if (node.type === 'array' && Array.isArray(node.items))
      Object.assign(node, { prefixItems: node.items, items: false, additionalItems: undefined });
    if (typeof $id !== 'string') return $id === undefined ? node : value;
    named[nameOf($id)] = node;
    return refer($id);
  });
}

/** The schema under each envelope key. A key that routes use in several shapes gets all of them. */
export function models(endpoints: readonly Endpoint[]): Json {
  const shapes = new Map<string, Map<string, TSchema>>();
  for (const { route } of endpoints) {
    for (const envelope of route.hidden ? [] : [route.body, route.reply]) {
      if (typeof envelope !== 'object') continue;
      for (const [key, schema] of Object.entries<TSchema>(envelope.properties ?? {}))
        shapes.set(key, (shapes.get(key) ?? new Map()).set(JSON.stringify(schema), schema));
    }
  }
  return Object.fromEntries(
    [...shapes].map(([key, found]) => [
      key,
      found.size === 1 ? [...found.values()][0] : { anyOf: [...found.values()] },
    ]),
  );
}
