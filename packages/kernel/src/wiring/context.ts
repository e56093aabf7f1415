import type { AppHandle } from '../model/app.ts';
import type { ComponentContext } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import type { Disposable, Scope } from '../model/scope.ts';
import type { Provision, Registration } from '../model/service.ts';
import type { ConfigValues } from '../model/setting.ts';
import type { Clock } from '../options.ts';
import type { Activation } from './activation.ts';
import type { Component } from './records.ts';

export type Provide = (component: Component, provision: Provision, source: unknown) => Registration;

type Callbacks = 'modifiedListeners' | 'deactivateListeners' | 'healthChecks';

/** What an activation's code sees. Its methods are getters, so that they can be destructured yet cost nothing unused. */
export class Context implements ComponentContext {
  readonly id: string;
  readonly app: AppHandle;
  readonly scope: Scope;
  readonly #component: Component;
  readonly #activation: Activation;
  readonly #provide: Provide;
  readonly #clock: Clock;

  constructor(component: Component, activation: Activation, provide: Provide) {
    this.id = component.id;
    this.app = component.owner.handle;
    this.scope = activation.scope;
    this.#component = component;
    this.#activation = activation;
    this.#provide = provide;
    this.#clock = component.owner.container.resolve('clock');
  }

  get log(): Logger {
    return this.#component.log;
  }

  get config(): ConfigValues {
    return this.#component.config;
  }

  get onModified(): ComponentContext['onModified'] {
    return (listener) => this.#keep('modifiedListeners', listener);
  }

  get onDeactivate(): ComponentContext['onDeactivate'] {
    return (listener) => this.#keep('deactivateListeners', listener);
  }

  get addHealthCheck(): ComponentContext['addHealthCheck'] {
    return (check) => this.#keep('healthChecks', check);
  }

  get provide(): ComponentContext['provide'] {
    return (token, source, options) => {
      this.#activation.scope.checkOpen();
      return this.#provide(this.#component, { ...options, token }, source);
    };
  }

  get now(): ComponentContext['now'] {
    const clock = this.#clock;
    return () => clock.now();
  }

  get after(): ComponentContext['after'] {
    return (milliseconds, task) => {
      const timer = this.scope.defer(
        this.#clock.after(checked(milliseconds, 0), () => {
          timer.dispose();
          void this.#perform(task);
        }),
      );
      return timer;
    };
  }

  get every(): ComponentContext['every'] {
    return (milliseconds, task) => {
      let busy = false;
      const turn = async (): Promise<void> => {
        cancel = this.#clock.after(milliseconds, turn);
        if (busy) return;
        busy = true;
        await this.#perform(task);
        busy = false;
      };
      let cancel = this.#clock.after(checked(milliseconds, 1), turn);
      return this.scope.defer(() => cancel());
    };
  }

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

  #keep<Kind extends Callbacks>(kind: Kind, callback: Activation[Kind][number]): Disposable {
    this.#activation.scope.checkOpen();
    const lists: Record<Callbacks, readonly unknown[]> = this.#activation;
    lists[kind] = lists[kind].concat(callback);
    let isKept = true;
    // No step in the scope, which would be kept for as long: the activation lets go of its lists when it stops.
    return {
      dispose() {
        if (isKept) lists[kind] = lists[kind].toSpliced(lists[kind].indexOf(callback), 1);
        isKept = false;
      },
    };
  }
}

function checked(milliseconds: number, least: number): number {
  if (milliseconds >= least) return milliseconds;
  throw new CaravanError('invalid', 'bad-delay', `A delay must be ${least} ms or more, not ${milliseconds}.`);
}
