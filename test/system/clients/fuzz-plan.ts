// Which operations Schemathesis may call, and with which ids. A write that is not named here is never called.

const DIALS = 'the controller would contact a generated address';
const ENDS = 'it could end the run';

/** Patterns of `METHOD path`, without `/sdn/v2.0`. */
const EXCLUDED: readonly (readonly [RegExp, string])[] = [
  [/^GET \/events$/, 'the reply never ends'],
  [/^(POST|PUT) \/alerts\/listeners/, `${DIALS}: a callback`],
  [/^(POST|PUT|PATCH|DELETE) \/(net\/)?(devices|device-|keys)/, `${DIALS}: a device`],
  [/^(POST|PUT|DELETE) \/(team|regions|systems)/, `${DIALS}: a team member`],
  [/^DELETE \/auth$/, `${ENDS}: it logs out`],
  [/^(POST|PUT|DELETE) \/(auth\/password|users)/, `${ENDS}: it changes the login`],
  [/^POST \/restore/, `${ENDS}: it replaces all data and restarts`],
  [/^(PUT|DELETE) \/certificate$/, `${ENDS}: it changes the certificate that the run trusts`],
];

const FUZZED_WRITES =
  /^\w+ \/(of|diag|net\/lldp|alerts|apps|configs|auth|tokens|signers|logs|jobs|backup)(\/|$)/;

/** An app of the test's own, which takes the writes that would disable or remove a shipped one. */
export const SPARE_APP = 'test.spare';

/** Writes whose path is fixed. Other components have keys that hold addresses, such as Keystone's. */
const PINNED: Readonly<Record<string, string>> = {
  '/configs/{component}': '/configs/caravan.audit.manager',
  '/apps/{uid}': `/apps/${SPARE_APP}`,
  '/apps/{uid}/action': `/apps/${SPARE_APP}/action`,
};

const BASE = '/sdn/v2.0';

interface Parameter {
  name: string;
  in: string;
  schema: object;
}

export interface OpenApi {
  paths: Record<string, Record<string, { parameters: Parameter[] }>>;
}

/** Real values by `collection/{parameter}` for a path, or by name for a path or a query. */
export type Ids = Readonly<Record<string, readonly string[]>>;

/** The document with only what may be called, and the writes that nobody has ruled on. */
export function planFuzzing(document: OpenApi, ids: Ids): { document: OpenApi; undecided: string[] } {
  const paths: OpenApi['paths'] = {};
  const undecided: string[] = [];
  for (const [path, operations] of Object.entries(document.paths)) {
    const short = path.replace(BASE, '');
    for (const [method, operation] of Object.entries(operations)) {
      const label = `${method.toUpperCase()} ${short}`;
      const writes = method !== 'get' && method !== 'head';
      if (EXCLUDED.some(([pattern]) => pattern.test(label))) continue;
      if (writes && !FUZZED_WRITES.test(label)) {
        undecided.push(label);
        continue;
      }
      const pinned = writes ? PINNED[short] : undefined;
      const parameters = operation.parameters
        // Left out, `wait` is 0. Any more would hold the reply back.
        .filter((parameter) => parameter.name !== 'wait' && !(pinned && parameter.in === 'path'))
        .map((parameter) => withIds(parameter, path, ids));
      const target = pinned ? BASE + pinned : path;
      paths[target] = { ...paths[target], [method]: { ...operation, parameters } };
    }
  }
  return { document: { ...document, paths }, undecided };
}

function withIds(parameter: Parameter, path: string, ids: Ids): Parameter {
  const place = new RegExp(`[^/]+/\\{${parameter.name}\\}`).exec(path)?.[0] ?? '';
  const real = ids[place] ?? ids[parameter.name];
  if (!real) return parameter;
  return { ...parameter, schema: { examples: real, anyOf: [{ enum: real }, parameter.schema] } };
}
