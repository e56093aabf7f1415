import { outsideApps } from '../containment/current-app.ts';
import { messageOf } from '../model/errors.ts';
import type { Provision, Registration } from '../model/service.ts';
import type { ConfigValues } from '../model/setting.ts';
import { Serial } from '../util/serial.ts';
import { Agenda } from './agenda.ts';
import { Lifecycle } from './lifecycle.ts';
import { type Component, Service } from './records.ts';
import { Registry } from './registry.ts';

const RETRY_MS = 3000;

/** Wires components. Changes are made one at a time, and each ends with nothing left to do. */
export class Engine {
  readonly components = new Map<string, Component>();
  readonly #agenda = new Agenda();
  readonly registry = new Registry((component) => this.#agenda.add(component));
  readonly #lifecycle = new Lifecycle(
    this.registry,
    this.#agenda,
    (...args) => this.#provide(...args),
    (component) => this.#retryLater(component),
  );
  readonly #retries = new Map<Component, () => void>();
  readonly #serial = new Serial();
  /** Changes that running components asked for. */
  readonly #requests: (() => Promise<void> | void)[] = [];

  /** @param configure gives the values that a component should have */
  constructor(private readonly configure: (component: Component) => ConfigValues) {}

  add(components: readonly Component[]): Promise<void> {
    return this.#change(() => {
      for (const component of components) {
        component.config = this.configure(component);
        this.components.set(component.id, component);
        this.registry.watch(component);
        this.#agenda.add(component);
      }
    });
  }

  /** Stops them last to first. */
  remove(components: readonly Component[]): Promise<void> {
    return this.#change(async () => {
      for (const component of components) component.retired = true;
      for (const component of components.toReversed()) {
        await this.#lifecycle.stop(component, 'app-stopping');
        this.#cancelRetry(component);
        this.registry.forget(component);
        this.components.delete(component.id);
        await component.container.dispose();
      }
    });
  }

  /** From now on nothing is started, so that shutting down does not restart what is about to stop. */
  retireAll(): void {
    for (const component of this.components.values()) component.retired = true;
  }

  /** Gives the component its current values. On trial, a failure is thrown and its app is left running. */
  async reconfigure(component: Component, onTrial: boolean): Promise<void> {
    await this.#change(async () => {
      component.onTrial = onTrial;
      await this.#applyConfig(component);
      await this.#settle();
      component.onTrial = false;
    });
    if (onTrial && component.state === 'failed') throw component.error;
  }

  /** Like `reconfigure`, for callers that the engine may itself be waiting for. */
  requestReconfigure(component: Component): void {
    this.#request(() => this.#applyConfig(component));
  }

  /** Resolves once all that was asked for so far is done. */
  settled(): Promise<void> {
    return this.#change(() => {});
  }

  #change(task: () => Promise<void> | void): Promise<void> {
    return outsideApps(() =>
      this.#serial.run(async () => {
        await task();
        await this.#settle();
      }),
    );
  }

  async #settle(): Promise<void> {
    for (;;) {
      const request = this.#requests.shift();
      if (request) {
        await request();
        continue;
      }
      const component = this.#agenda.take();
      if (!component) return;
      const pending = this.#lifecycle.review(component);
      if (pending) await pending;
    }
  }

  #request(task: () => Promise<void> | void): void {
    // One at a time is enough: a change takes every request that has arrived.
    if (this.#requests.push(task) === 1) void this.settled();
  }

  async #applyConfig(component: Component): Promise<void> {
    const config = this.configure(component);
    if (component.retired || Object.keys(config).every((key) => config[key] === component.config[key]))
      return;
    const live = component.activation?.modifiedListeners.length ? component.activation : undefined;
    if (!live) await this.#lifecycle.stop(component, 'config-changed');
    component.config = config;
    this.#retry(component);
    if (!live) return;
    try {
      await live.modify();
    } catch (error) {
      await this.#lifecycle.stop(component, 'failed');
      return this.#lifecycle.fail(component, error);
    }
    for (const service of component.services) await this.#lifecycle.update(service);
  }

  #retryLater(component: Component): void {
    const { container, log } = component.owner;
    const note = `${component.id} will be started again in ${RETRY_MS / 1000} s: ${messageOf(component.error)}`;
    log.debug(note);
    this.#cancelRetry(component);
    const cancel = container
      .resolve('clock')
      .after(RETRY_MS, () => this.#request(() => this.#retry(component)));
    this.#retries.set(component, cancel);
  }

  #cancelRetry(component: Component): void {
    this.#retries.get(component)?.();
    this.#retries.delete(component);
  }

  #retry(component: Component): void {
    this.#cancelRetry(component);
    if (component.state !== 'failed') return;
    component.state = 'waiting';
    component.error = undefined;
    this.#agenda.add(component);
  }

  #provide(component: Component, provision: Provision, source: unknown): Registration {
    const service = new Service(component, provision, source);
    const current = (): boolean => component.services.includes(service);
    component.services = [...component.services, service];
    // One that is added during the activation is published with the declared ones.
    this.#request(() => {
      if (component.state === 'active' && current() && !service.available) this.registry.publish(service);
    });
    return {
      update: (options) =>
        this.#request(async () => {
          if (current()) await this.#lifecycle.update(service, { ...service.provision, ...options });
        }),
      dispose: () =>
        this.#request(async () => {
          if (!current()) return;
          this.registry.withdraw(service);
          await this.#lifecycle.release(service);
          component.services = component.services.filter((other) => other !== service);
        }),
    };
  }
}
