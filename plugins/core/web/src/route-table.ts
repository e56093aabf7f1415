import { CaravanError, type Method } from '@caravan/sdk';

interface Routable {
  readonly method: Method;
  readonly path: string;
  /** Named when somebody else asks for the same route. */
  readonly ownerId: string;
}

export interface Match<T> {
  readonly entry: T;
  readonly params: Record<string, string>;
}

const PARAMETER = ':';
const REST = '*';
const PATH = /^(\/(:[A-Za-z_]\w*|[\w.~@+=,-]+))*(\/\*?)?$/;

class Branch<T> {
  readonly children = new Map<string, Branch<T>>();
  readonly entries = new Map<string, { readonly entry: T; readonly names: readonly string[] }>();
}

/** By hand, because `split` took a fiftieth of a whole request. */
function segmentsOf(path: string): string[] {
  const end = path.endsWith('/') ? path.length - 1 : path.length;
  const segments: string[] = [];
  for (let from = 1; end > 1 && from <= end; ) {
    const slash = path.indexOf('/', from);
    const to = slash < 0 ? end : slash;
    segments.push(path.slice(from, to));
    from = to + 1;
  }
  return segments;
}

export function parameterNames(path: string): string[] {
  return segmentsOf(path)
    .filter((segment) => segment === REST || segment.startsWith(PARAMETER))
    .map((segment) => segment.replace(PARAMETER, ''));
}

/**
 * Routes by path segment: a literal wins over a parameter, and that over `*`. Fastify's own table is fixed once
 * it listens; this one changes at any time and keeps nothing of a removed route.
 */
export class RouteTable<T extends Routable> {
  readonly #root = new Branch<T>();
  readonly #all = new Set<T>();

  list(): T[] {
    return [...this.#all];
  }

  /** Returns the function that removes the entry. */
  add(entry: T): () => void {
    const { method, path } = entry;
    if (!path.startsWith('/') || !PATH.test(path)) {
      const message = `"${path}" is not a route path. Write it like /sdn/hm/v1.0/switches/:id; * may only come last.`;
      throw new CaravanError('invalid', 'bad-route', message);
    }
    const keys = segmentsOf(path).map((segment) => (segment.startsWith(PARAMETER) ? PARAMETER : segment));
    let branch = this.#root;
    for (const key of keys) {
      const child = branch.children.get(key) ?? new Branch<T>();
      branch.children.set(key, child);
      branch = child;
    }
    const taken = branch.entries.get(method)?.entry;
    if (taken) {
      const message = `${method} ${path} is already served by ${taken.ownerId}. Choose another path.`;
      throw new CaravanError('conflict', 'route-taken', message);
    }
    branch.entries.set(method, { entry, names: parameterNames(path) });
    this.#all.add(entry);
    return () => {
      if (this.#all.delete(entry)) prune(this.#root, keys, method);
    };
  }

  /** A GET route also answers HEAD. */
  find(method: string, path: string): Match<T> | undefined {
    return search<T, Match<T>>(this.#root, segmentsOf(path), 0, [], ({ entries }, values) => {
      const found = entries.get(method) ?? (method === 'HEAD' ? entries.get('GET') : undefined);
      if (!found) return undefined;
      const params: Record<string, string> = {};
      found.names.forEach((name, index) => {
        params[name] = decode(values[index] ?? '');
      });
      return { entry: found.entry, params };
    });
  }

  methodsAt(path: string): string[] {
    const methods = new Set<string>();
    search(this.#root, segmentsOf(path), 0, [], ({ entries }) => {
      for (const method of entries.keys()) methods.add(method);
    });
    if (methods.has('GET')) methods.add('HEAD');
    return [...methods].sort();
  }
}

/** Offers `accept` each branch that matches, best first, until it returns something. */
function search<T, R>(
  branch: Branch<T>,
  segments: readonly string[],
  depth: number,
  values: readonly string[],
  accept: (branch: Branch<T>, values: readonly string[]) => R | undefined,
): R | undefined {
  const segment = segments[depth];
  let result: R | undefined;
  if (segment === undefined) result = accept(branch, values);
  else if (segment !== '') {
    const literal = segment === PARAMETER || segment === REST ? undefined : branch.children.get(segment);
    if (literal) result = search(literal, segments, depth + 1, values, accept);
    const parameter = result === undefined && branch.children.get(PARAMETER);
    if (parameter) result = search(parameter, segments, depth + 1, [...values, segment], accept);
  }
  const rest = result === undefined && branch.children.get(REST);
  return rest ? accept(rest, [...values, segments.slice(depth).join('/')]) : result;
}

function prune<T>(branch: Branch<T>, [key, ...below]: readonly string[], method: string): void {
  if (key === undefined) {
    branch.entries.delete(method);
    return;
  }
  const child = branch.children.get(key);
  if (!child) return;
  prune(child, below, method);
  if (child.entries.size + child.children.size === 0) branch.children.delete(key);
}

function decode(value: string): string {
  try {
    return value.includes('%') ? decodeURIComponent(value) : value;
  } catch {
    throw new CaravanError('invalid', 'bad-url', `"${value}" is not correctly percent-encoded.`);
  }
}
