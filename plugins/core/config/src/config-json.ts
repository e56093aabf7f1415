import { type ComponentConfig, type ConfigKey, type Static, Type } from '@caravan/sdk';

/** Stands for a secret that is set. Sent back, it means "as it is". */
const HIDDEN = '********';

const KeyJson = Type.Object({
  val: Type.String(),
  def_val: Type.String(),
  desc: Type.String(),
  app: Type.String(),
  type: Type.String({ enum: ['boolean', 'integer', 'number', 'string'] }),
  secret: Type.Boolean(),
  overridden: Type.Boolean(),
  minimum: Type.Optional(Type.Number()),
  maximum: Type.Optional(Type.Number()),
  choices: Type.Optional(Type.Array(Type.String())),
});

export const ConfigJson = Type.Record(Type.String(), Type.Record(Type.String(), KeyJson), {
  description: 'One component by its id, with its keys by name',
});

/** @param name the id or alias by which the caller knows the component */
export function configJson({ id, app, keys }: ComponentConfig, name = id): Static<typeof ConfigJson> {
  return { [name]: Object.fromEntries(Object.entries(keys).map(([key, each]) => [key, keyJson(each, app)])) };
}

function keyJson(key: ConfigKey, app: string): Static<typeof KeyJson> {
  const { schema, secret, overridden } = key;
  return {
    val: secret ? (overridden ? HIDDEN : '') : String(key.value),
    def_val: String(key.default),
    desc: key.description,
    app,
    type: schema.type,
    secret,
    overridden,
    minimum: schema.minimum,
    maximum: schema.maximum,
    choices: schema.enum,
  };
}

/** Takes `{key: value}`, and also what a GET gave with some of its `val` edited. */
export function readChanges(
  written: Record<string, unknown>,
  { keys }: ComponentConfig,
): Record<string, unknown> {
  const entries = Object.entries(written);
  const [name = '', inner] = entries[0] ?? [];
  const wrapped = entries.length === 1 && !Object.hasOwn(keys, name) && isObject(inner) && !('val' in inner);
  const changes = (wrapped ? Object.entries(inner) : entries).map(
    ([key, value]) => [key, isObject(value) && 'val' in value ? value.val : value] as const,
  );
  return Object.fromEntries(changes.filter(([key, value]) => !(keys[key]?.secret && value === HIDDEN)));
}

/** The keys that a PUT has changed, with the values now in force. */
export function changesForAudit(written: Record<string, unknown>, config: ComponentConfig): object[] {
  return Object.keys(readChanges(written, config)).map((name) => ({
    name,
    value: config.keys[name]?.value ?? HIDDEN,
  }));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
