import { CaravanError, type Entity, messageOf, type TSchema } from '@caravan/sdk';
import { type TypeCheck, TypeCompiler } from '@sinclair/typebox/compiler';
import type { Change } from './backend.ts';
import { encodeKey, isWellFormed, type Scalar } from './encoding.ts';
import { type IndexLayout, invalidRow, type Layout, putOf, type Row } from './layout.ts';
import { exceeds, LIMITS } from './limits.ts';

const NAME = /^[A-Za-z][\w.-]{0,63}$/;
const SCALARS = new Set(['string', 'number', 'integer', 'boolean']);
const NOT_JSON = new Set(['Date', 'Uint8Array', 'bigint', 'symbol', 'Function', 'Promise', 'RegExp']);

function typesOf(schema: TSchema): string[] {
  return Array.isArray(schema.anyOf) ? schema.anyOf.flatMap(typesOf) : [schema.type];
}

function typeThatJsonLacks(schema: unknown): string | undefined {
  if (typeof schema !== 'object' || schema === null) return undefined;
  const { type } = schema as TSchema;
  return NOT_JSON.has(type) ? type : Object.values(schema).map(typeThatJsonLacks).find(Boolean);
}

/** An app's declaration of an entity, checked and compiled. */
export class Definition {
  readonly layout: Layout;
  /** The `typeof` of the values that each field which can be queried may hold. */
  readonly scalarTypes = new Map<string, ReadonlySet<string>>();
  readonly #checker: TypeCheck<TSchema>;

  constructor(private readonly entity: Entity) {
    const { name, version, key, fields } = entity;
    if (typeof name !== 'string' || !NAME.test(name))
      this.#refuse('its name must be a letter and up to 63 letters, digits, dots, dashes or underscores');
    if (!Number.isSafeInteger(version) || version < 1) this.#refuse('its version must be 1, 2, 3 and so on');
    if (fields?.type !== 'object' || !fields.properties) this.#refuse('its fields must be a Type.Object');
    const foreign = typeThatJsonLacks(fields);
    if (foreign) this.#refuse(`rows are stored as JSON, which has no ${foreign}; use text or a number`);
    for (const [field, schema] of Object.entries(fields.properties)) {
      const types = typesOf(schema).filter((type) => type !== 'null');
      if (types.every((type) => SCALARS.has(type)))
        this.scalarTypes.set(field, new Set(types.map((type) => (type === 'integer' ? 'number' : type))));
    }
    this.layout = {
      name,
      version,
      key,
      keyType: this.#keyType(),
      indexes: this.#indexes(),
      ...(entity.backup === false && { backup: false }),
    };
    try {
      this.#checker = TypeCompiler.Compile(fields);
    } catch (error) {
      this.#refuse(`its fields must be made with Type (${messageOf(error)})`);
    }
  }

  /** Checks a row, and gives the change that stores it. */
  put(row: unknown): Change {
    if (this.#checker.Check(row)) return putOf(this.layout, row as Row);
    const problem = this.#checker.Errors(row).First();
    throw invalidRow(this.layout.name, `${problem?.path.slice(1) || 'the row'}: ${problem?.message}`);
  }

  /** Undefined for a key that no row can have. */
  key(key: unknown): string | undefined {
    const { keyType, name } = this.layout;
    if (typeof key !== keyType)
      throw new CaravanError('invalid', 'store-invalid-key', `A key of "${name}" must be a ${keyType}.`);
    const possible =
      typeof key === 'string'
        ? !exceeds(key, LIMITS.keyBytes) && isWellFormed(key)
        : Number.isSafeInteger(key);
    return possible ? encodeKey(key as Scalar) : undefined;
  }

  /** Gives the function that turns a row stored as `version` into a change of this version. */
  converter(version: number): (row: Row) => Change {
    // With the version unchanged only the indexes differ, and the rows stay as they are.
    if (version === this.layout.version) return (row) => putOf(this.layout, row);
    const steps: ((row: Row) => Row)[] = [];
    for (let next = version + 1; next <= this.layout.version; next++)
      steps.push(
        this.entity.migrations?.[next] ??
          this.#refuse(`the stored rows are version ${version}, so it needs migrations[${next}]`),
      );
    return (row) => this.put(steps.reduce((migrated, step) => step(migrated), row));
  }

  #keyType(): Layout['keyType'] {
    const { key, fields } = this.entity;
    const [type, other] = this.scalarTypes.get(key) ?? [];
    if ((type !== 'string' && type !== 'number') || other || !fields.required?.includes(key))
      this.#refuse(`its key "${key}" must be a required field of text or integers`);
    return type;
  }

  #indexes(): IndexLayout[] {
    const declared = Object.entries(this.entity.indexes ?? {}) as [string, Partial<IndexLayout>][];
    if (declared.length > LIMITS.indexes) this.#refuse(`it may have ${LIMITS.indexes} indexes at most`);
    return declared.map(([name, { equal = [], sort }]) => {
      const used = sort === undefined ? equal : [...equal, sort];
      if (used.length === 0 || new Set(used).size < used.length || equal.length > LIMITS.equalFields)
        this.#refuse(
          `index "${name}" needs a sort field or 1 to ${LIMITS.equalFields} equal fields, all distinct`,
        );
      for (const field of used)
        if (!this.scalarTypes.has(field))
          this.#refuse(`index "${name}" uses "${field}", which is no text, number or boolean field`);
      return { equal: [...equal], ...(sort !== undefined && sort !== this.entity.key && { sort }) };
    });
  }

  #refuse(problem: string): never {
    const message = `Cannot open the entity "${this.entity.name}": ${problem}.`;
    throw new CaravanError('invalid', 'store-invalid-entity', message);
  }
}
