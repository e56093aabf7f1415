import { isThenable } from '../util/deadline.ts';
import type { BoundService, ComponentContext, ComponentInstance, ReferenceChange } from './descriptor.ts';
import { LiveReference } from './live-reference.ts';
import type { ReferenceSpec } from './reference.ts';

/** What all activations of a component that is a plain function share. */
export interface Recipe {
  readonly references: Readonly<Record<string, ReferenceSpec>>;
  /** Whether any reference can change while it runs. */
  readonly isDynamic: boolean;
  /** Whether each reference is static and takes one service, so that none has to be looked at. */
  readonly isPlain: boolean;
  readonly activate: (needs: object, context: object) => unknown;
  /** Undefined if `activate` returns its one service as it is. */
  readonly serviceNames: readonly string[] | undefined;
}

/** One activation of such a component. */
export class FunctionInstance implements ComponentInstance {
  readonly change: ComponentInstance['change'];
  readonly #injected: Record<string, unknown> = {};
  /** What the bind callbacks gave while it was activating. */
  #firstBinds: unknown[] | undefined = [];

  constructor(
    private readonly recipe: Recipe,
    private readonly context: ComponentContext,
  ) {
    this.change = recipe.isDynamic ? this.#apply : undefined;
  }

  /** Makes no promise unless the component does: most of the cost of an activation is in promises. */
  activate(bound: Readonly<Record<string, readonly BoundService[]>>): unknown[] | Promise<unknown[]> {
    const { references, isPlain, activate } = this.recipe;
    if (isPlain) for (const key in bound) this.#injected[key] = bound[key]?.[0]?.service;
    else
      for (const key in references)
        this.#injected[key] = this.#inject(references[key] as ReferenceSpec, bound[key] ?? []);
    const result = activate(this.#injected, this.context);
    return isThenable(result)
      ? Promise.resolve(result).then((given) => this.#finish(given))
      : this.#finish(result);
  }

  #apply(change: ReferenceChange): unknown {
    const live = this.#injected[change.reference];
    return live instanceof LiveReference ? live.apply(change) : undefined;
  }

  #inject(spec: ReferenceSpec, bound: readonly BoundService[]): unknown {
    if (spec.policy === 'dynamic') return new LiveReference(bound, (result) => this.#track(result));
    return spec.cardinality.endsWith('n') ? bound.map(({ service }) => service) : bound[0]?.service;
  }

  #track(result: unknown): void {
    if (!this.#firstBinds) return;
    // Its rejection fails the activation; until then it must not count as unhandled.
    if (result instanceof Promise) result.catch(() => {});
    this.#firstBinds.push(result);
  }

  #finish(result: unknown): unknown[] | Promise<unknown[]> {
    const binds = this.#firstBinds;
    this.#firstBinds = undefined;
    return binds?.length ? Promise.all(binds).then(() => this.#servicesOf(result)) : this.#servicesOf(result);
  }

  #servicesOf(result: unknown): unknown[] {
    const named = result as Record<string, unknown> | undefined;
    return this.recipe.serviceNames?.map((name) => named?.[name]) ?? [result];
  }
}
