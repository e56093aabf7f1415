import type { AppHandle, Health } from '../model/app.ts';
import type { ComponentContext, StopReason } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import type { Disposable, Scope } from '../model/scope.ts';
import type { Provision, Registration, ServiceOptions } from '../model/service.ts';
import type { ConfigValues } from '../model/setting.ts';
import type { Token } from '../model/token.ts';
import type { Activation } from './activation.ts';
import type { Component } from './records.ts';

export type Provide = (component: Component, provision: Provision, source: unknown) => Registration;

/** What an activation's code sees. Its methods are bound, so that they can be destructured. */
export class Context implements ComponentContext {
  readonly id: string;
  readonly app: AppHandle;
  readonly scope: Scope;
  readonly #component: Component;
  readonly #activation: Activation;
  readonly #provide: Provide;

  constructor(component: Component, activation: Activation, provide: Provide) {
    this.id = component.id;
    this.app = component.owner.handle;
    this.scope = activation.scope;
    this.#component = component;
    this.#activation = activation;
    this.#provide = provide;
  }

  get log(): Logger {
    return this.#activation.log;
  }

  get config(): ConfigValues {
    return this.#component.config;
  }

  onModified = (listener: (config: ConfigValues) => unknown): Disposable =>
    this.#keep(this.#activation.modifiedListeners, listener);

  onDeactivate = (listener: (reason: StopReason) => unknown): Disposable =>
    this.#keep(this.#activation.deactivateListeners, listener);

  addHealthCheck = (check: () => Health | Promise<Health>): Disposable =>
    this.#keep(this.#activation.healthChecks, check);

  provide = (token: Token, source: unknown, options?: ServiceOptions): Registration => {
    // Throws if this activation is over.
    this.scope.defer(() => {}).dispose();
    return this.#provide(this.#component, { ...options, token }, source);
  };

  now = (): number => this.#activation.clock.now();

  after = (milliseconds: number, task: () => unknown): Disposable => {
    const timer = this.scope.defer(
      this.#activation.clock.after(checked(milliseconds, 0), () => {
        timer.dispose();
        void this.#perform(task);
      }),
    );
    return timer;
  };

  every = (milliseconds: number, task: () => unknown): Disposable => {
    const { clock } = this.#activation;
    let busy = false;
    const turn = async (): Promise<void> => {
      cancel = clock.after(milliseconds, turn);
      if (busy) return;
      busy = true;
      await this.#perform(task);
      busy = false;
    };
    let cancel = clock.after(checked(milliseconds, 1), turn);
    return this.scope.defer(() => cancel());
  };

  async #perform(task: () => unknown): Promise<void> {
    if (this.scope.disposed) return;
    const { owner } = this.#component;
    try {
      await owner.run(task);
    } catch (error) {
      // Work that was under way when the component stopped may well fail; that is not the app's fault.
      if (this.scope.disposed)
        this.log.debug({ err: error }, 'A timer task failed after its component stopped');
      else owner.fault(error, this.id);
    }
  }

  #keep<T>(list: T[], item: T): Disposable {
    list.push(item);
    return this.scope.defer(() => void list.splice(list.indexOf(item), 1));
  }
}

function checked(milliseconds: number, least: number): number {
  if (milliseconds >= least) return milliseconds;
  throw new CaravanError('invalid', 'bad-delay', `A delay must be ${least} ms or more, not ${milliseconds}.`);
}
