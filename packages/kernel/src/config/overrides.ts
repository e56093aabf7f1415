import type { ConfigOverrides } from '../contracts/configurations.ts';
import { messageOf } from '../model/errors.ts';
import type { ConfigValues, SettingValue } from '../model/setting.ts';
import type { Component } from '../wiring/records.ts';
import { readSetting } from './read-setting.ts';

/** Operators' values by component id. They outlive the components, and so carry over an upgrade. */
export class Overrides {
  readonly #byComponent = new Map<string, ConfigOverrides>();

  get(id: string): ConfigOverrides {
    return this.#byComponent.get(id) ?? {};
  }

  set(id: string, overrides: ConfigOverrides): void {
    if (Object.keys(overrides).length === 0) this.#byComponent.delete(id);
    else this.#byComponent.set(id, overrides);
  }

  valuesFor({ id, descriptor, owner }: Component): ConfigValues {
    const overrides = this.get(id);
    const values: Record<string, SettingValue> = {};
    for (const [key, setting] of Object.entries(descriptor.config)) {
      values[key] = setting.default;
      if (!Object.hasOwn(overrides, key)) continue;
      try {
        values[key] = readSetting(key, setting, overrides[key]);
      } catch (error) {
        const { log } = owner;
        log.warn({ component: id }, `The default stands in for a stored value: ${messageOf(error)}`);
      }
    }
    return Object.freeze(values);
  }
}
