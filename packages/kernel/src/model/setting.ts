import { type TSchema, Type } from '@sinclair/typebox';

export type SettingValue = string | number | boolean;

/** One configuration key. Its schema gives type, default, range and description. */
export interface Setting<T extends SettingValue = SettingValue> {
  readonly schema: TSchema;
  readonly default: T;
  readonly description: string;
  /** A secret's value is never shown, logged or made a service property. */
  readonly secret: boolean;
}

export type Settings = Readonly<Record<string, Setting>>;
export type ConfigValues = Readonly<Record<string, SettingValue>>;
export type ConfigOf<S extends Settings> = { readonly [Key in keyof S]: S[Key]['default'] };

interface Basics<T> {
  readonly default: T;
  readonly description: string;
}
type Numeric = Basics<number> & { readonly minimum?: number; readonly maximum?: number };
type Text = Basics<string> & { readonly pattern?: string; readonly maxLength?: number };

const MAX_TEXT = 16_384;

function declare<T extends SettingValue>(schema: TSchema, basics: Basics<T>, secret = false): Setting<T> {
  return { schema, default: basics.default, description: basics.description, secret };
}

export const setting = {
  boolean: (options: Basics<boolean>): Setting<boolean> => declare(Type.Boolean(options), options),
  integer: (options: Numeric): Setting<number> => declare(Type.Integer(options), options),
  number: (options: Numeric): Setting<number> => declare(Type.Number(options), options),
  text: (options: Text): Setting<string> =>
    declare(Type.String({ maxLength: MAX_TEXT, ...options }), options),
  choice: <const T extends string>(choices: readonly T[], options: Basics<NoInfer<T>>): Setting<T> =>
    declare(Type.String({ ...options, enum: choices }), options),
  /** Text that is empty by default and never shown. */
  secret: ({ description }: { readonly description: string }): Setting<string> =>
    declare(Type.String({ description, maxLength: MAX_TEXT }), { default: '', description }, true),
};
