import type { Setting, SettingValue } from '../model/setting.ts';
import { token } from '../model/token.ts';

export interface ConfigKey extends Setting {
  /** The value in force. Absent for a secret. */
  readonly value?: SettingValue;
  /** Whether an operator's value stands in place of the default. */
  readonly overridden: boolean;
}

export interface ComponentConfig {
  readonly id: string;
  readonly app: string;
  readonly keys: Readonly<Record<string, ConfigKey>>;
}

export type ConfigOverrides = Readonly<Record<string, SettingValue>>;

/** The declared keys of loaded components, and their values. The kernel keeps them only in memory. */
export interface Configurations {
  list(): ComponentConfig[];
  /** By id or alias. Throws `not-found`. */
  get(id: string): ComponentConfig;
  /**
   * Checks the changes (text is converted; null resets a key), applies them, then calls `save` with all of
   * the component's overrides. If the component fails with them or `save` rejects, the old values return.
   */
  update(
    id: string,
    changes: Readonly<Record<string, unknown>>,
    save: (overrides: ConfigOverrides) => Promise<void>,
  ): Promise<ComponentConfig>;
  /**
   * Hands over stored overrides, whether or not the component is loaded. A value that its current
   * declaration refuses is kept but not applied. Safe to call while activating.
   */
  restore(id: string, overrides: ConfigOverrides): void;
}

export const Configurations = token<Configurations>('caravan.configurations');
