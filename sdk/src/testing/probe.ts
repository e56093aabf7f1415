import { randomUUID } from 'node:crypto';
import { Authenticator, Controller, type Principal, type Role, Web } from '@caravan/api';
import type { InlineApp } from '@caravan/kernel';
import {
  CaravanError,
  type ComponentContext,
  component,
  optional,
  type Registration,
  type Token,
} from '@caravan/kernel/model';
import { Rest } from './rest.ts';

export interface StandIn<T = unknown> {
  readonly token: Token<T>;
  readonly service: Partial<T>;
}

/** A service of the test's own making. It needs only the members that the app uses. */
export function standIn<T>(token: Token<T>, service: Partial<NoInfer<T>>): StandIn<T> {
  return { token, service };
}

type Live<T = unknown> = { readonly current: T | undefined };

/**
 * The test's place inside the controller. It starts after the shipped plugins, which therefore keep the real
 * services, and before the app, which prefers the stand-ins.
 */
export class Probe {
  readonly app: InlineApp;
  /** Each property is the service that is bound when it is read. */
  readonly services: Record<string, unknown> = {};
  readonly #users = new Map<string, Principal>();
  readonly #offered = new Map<StandIn, Registration>();
  #real!: { readonly web: Live<Web>; readonly controller: Live<Controller> };
  #context!: ComponentContext;

  constructor(needs: Readonly<Record<string, Token>>, standIns: readonly StandIn[]) {
    const platform = component({
      name: 'platform',
      provides: Authenticator,
      needs: { web: optional(Web), controller: optional(Controller) },
      activate: (real, context) => {
        this.#real = real;
        this.#context = context;
        for (const each of standIns) this.offer(each);
        return { authenticate: (token) => this.#users.get(token) };
      },
    });
    const wanted = Object.entries(needs);
    const consumer = component({
      name: 'needs',
      needs: Object.fromEntries(wanted.map(([key, token]) => [key, optional(token, { greedy: true })])),
      activate: (bound) => {
        for (const [key, token] of wanted)
          Object.defineProperty(this.services, key, { get: () => present(bound[key] as Live, token) });
      },
    });
    this.app = { id: 'caravan.test', essential: true, components: [platform, consumer] };
  }

  get controller(): Controller | undefined {
    return this.#real.controller.current;
  }

  /** Without a role, a client that has no token. */
  rest(role?: Role): Rest {
    const { url } = present(this.#real.web, Web);
    if (!role) return new Rest(url);
    const token = randomUUID();
    this.#users.set(token, { name: `test-${role}`, role });
    return new Rest(url, token);
  }

  offer(each: StandIn): void {
    if (this.#offered.has(each)) return;
    const ranking = Number.MAX_SAFE_INTEGER;
    this.#offered.set(each, this.#context.provide(each.token, each.service, { ranking }));
  }

  async withdraw(each: StandIn): Promise<void> {
    const registration = this.#offered.get(each);
    this.#offered.delete(each);
    await registration?.dispose();
  }
}

function present<T>({ current }: Live<T>, { id }: Token): T {
  if (current !== undefined) return current;
  throw new CaravanError('unavailable', 'no-service', `Nothing provides ${id} at present.`);
}
