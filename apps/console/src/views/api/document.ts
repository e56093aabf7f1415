// The parts of the OpenAPI document that the docs show.

export interface Schema {
  readonly $ref?: string;
  readonly type?: string;
  readonly format?: string;
  readonly description?: string;
  readonly const?: unknown;
  readonly default?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  readonly minimum?: number;
  readonly items?: Schema | false;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly patternProperties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
}

export type Named = Readonly<Record<string, Schema>>;
type Content = Readonly<Record<string, { readonly schema?: Schema }>>;

export interface Operation {
  readonly method: string;
  readonly path: string;
  readonly summary: string;
  readonly tags: readonly string[];
  readonly 'x-access': 'open' | 'user' | 'admin';
  readonly parameters: readonly {
    name: string;
    in: string;
    required: boolean;
    description?: string;
    schema: Schema;
  }[];
  readonly requestBody?: { readonly required: boolean; readonly content: Content };
  readonly responses: Readonly<Record<string, { readonly description: string; readonly content?: Content }>>;
}

export interface ApiDocument {
  readonly paths: Readonly<Record<string, Readonly<Record<string, Omit<Operation, 'method' | 'path'>>>>>;
  readonly components: { readonly schemas: Named };
}

const MAX_DEPTH = 8;

export function operationsOf({ paths }: ApiDocument): Operation[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
    })),
  );
}

const nameOf = (reference: string): string => reference.replace(/.*\//, '');

/** The smallest value of the right shape, for the user to edit. */
export function exampleOf(schema: Schema | undefined, named: Named, depth = 0): unknown {
  if (!schema || depth > MAX_DEPTH) return null;
  const inner = (each: Schema | undefined): unknown => exampleOf(each, named, depth + 1);
  if (schema.$ref) return inner(named[nameOf(schema.$ref)]);
  if (schema.anyOf) return inner(schema.anyOf[0]);
  if (schema.allOf) return Object.assign({}, ...schema.allOf.map(inner));
  const given = schema.default ?? schema.const ?? schema.enum?.[0];
  if (given !== undefined) return given;
  switch (schema.type) {
    case 'object': {
      const names = schema.required ?? Object.keys(schema.properties ?? {});
      return Object.fromEntries(names.map((name) => [name, inner(schema.properties?.[name])]));
    }
    case 'array':
      return schema.items ? [inner(schema.items)] : [];
    case 'integer':
    case 'number':
      return schema.minimum ?? 0;
    case 'boolean':
      return false;
    default:
      return '';
  }
}

/** A schema in the manner of a TypeScript type. A named one is spelled out the first time. */
export function outlineOf(
  schema: Schema | undefined,
  named: Named,
  indent = '',
  seen = new Set<string>(),
): string {
  if (!schema) return 'any';
  const inner = (each: Schema | undefined, at = indent): string => outlineOf(each, named, at, seen);
  if (schema.$ref) {
    const name = nameOf(schema.$ref);
    if (seen.has(name)) return name;
    seen.add(name);
    return `${name} ${inner(named[name])}`;
  }
  if ('const' in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((each) => JSON.stringify(each)).join(' | ');
  if (schema.anyOf) return schema.anyOf.map((each) => inner(each)).join(' | ');
  if (schema.allOf) return schema.allOf.map((each) => inner(each)).join(' & ');
  if (schema.type === 'array') return `[${inner(schema.items || undefined)}]`;
  const fields = [
    ...Object.entries(schema.properties ?? {}).map(
      ([name, each]) => [schema.required?.includes(name) ? name : `${name}?`, each] as const,
    ),
    ...Object.values(schema.patternProperties ?? {}).map((each) => ['[key]', each] as const),
  ];
  if (fields.length === 0) return schema.type ?? 'any';
  const lines = fields.map(
    ([name, each]) =>
      `${indent}  ${name}: ${inner(each, `${indent}  `)}${each.description ? `  // ${each.description}` : ''}`,
  );
  return ['{', ...lines, `${indent}}`].join('\n');
}
