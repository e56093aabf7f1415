import { quote } from '../archive/files.ts';
import type { ComponentConfig, ConfigOverrides, Configurations } from '../contracts/configurations.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import type { Serial } from '../util/serial.ts';
import type { Engine } from '../wiring/engine.ts';
import type { Component } from '../wiring/records.ts';
import type { Overrides } from './overrides.ts';
import { readSetting } from './read-setting.ts';

export class ConfigManager implements Configurations {
  /** @param operations the app manager's queue, so that no change lands in the middle of an upgrade */
  constructor(
    private readonly engine: Engine,
    private readonly overrides: Overrides,
    private readonly operations: Serial,
  ) {}

  list(): ComponentConfig[] {
    return this.#configurable().map((component) => this.#describe(component));
  }

  get(id: string): ComponentConfig {
    return this.#describe(this.#find(id));
  }

  update(
    id: string,
    changes: Readonly<Record<string, unknown>>,
    save: (overrides: ConfigOverrides) => Promise<void>,
  ): Promise<ComponentConfig> {
    return this.operations.run(async () => {
      const component = this.#find(id);
      const before = this.overrides.get(component.id);
      const after = merge(component, before, changes);
      try {
        this.overrides.set(component.id, after);
        await this.engine.reconfigure(component, true).catch((cause: unknown) => {
          throw rejected(component, after, cause);
        });
        await save(after);
      } catch (error) {
        this.overrides.set(component.id, before);
        await this.engine.reconfigure(component, false);
        throw error;
      }
      return this.#describe(component);
    });
  }

  restore(id: string, overrides: ConfigOverrides): void {
    this.overrides.set(id, { ...overrides });
    const component = this.engine.components.get(id);
    if (component) this.engine.requestReconfigure(component);
  }

  #configurable(): Component[] {
    return [...this.engine.components.values()].filter(
      ({ descriptor }) => Object.keys(descriptor.config).length > 0,
    );
  }

  #find(id: string): Component {
    const all = this.#configurable();
    const found =
      all.find((each) => each.id === id) ?? all.find((each) => each.descriptor.aliases.includes(id));
    if (found) return found;
    const message = `No such component: ${quote(id)}. Only components of running apps that declare keys have a configuration.`;
    throw new CaravanError('not-found', 'no-such-component', message);
  }

  #describe({ id, owner, descriptor, config }: Component): ComponentConfig {
    const overrides = this.overrides.get(id);
    const keys = Object.entries(descriptor.config).map(([key, setting]) => [
      key,
      {
        ...setting,
        overridden: Object.hasOwn(overrides, key),
        ...(!setting.secret && { value: config[key] }),
      },
    ]);
    return { id, app: owner.handle.id, keys: Object.fromEntries(keys) };
  }
}

function merge(
  { id, descriptor: { config } }: Component,
  before: ConfigOverrides,
  changes: Readonly<Record<string, unknown>>,
): ConfigOverrides {
  const after = { ...before };
  for (const [key, written] of Object.entries(changes)) {
    const setting = Object.hasOwn(config, key) ? config[key] : undefined;
    if (!setting) {
      const message = `${id} has no key ${quote(key)}. Its keys are ${Object.keys(config).join(', ')}.`;
      throw new CaravanError('invalid', 'unknown-config-key', message);
    }
    if (written === null) delete after[key];
    else after[key] = readSetting(key, setting, written);
  }
  return after;
}

function rejected({ id, descriptor }: Component, values: ConfigOverrides, cause: unknown): CaravanError {
  let reason = messageOf(cause);
  for (const [key, value] of Object.entries(values)) {
    if (descriptor.config[key]?.secret && value !== '') reason = reason.replaceAll(String(value), '[secret]');
  }
  return new CaravanError(
    'invalid',
    'config-rejected',
    `${id} failed with these values, so it keeps the old ones: ${reason}`,
  );
}
