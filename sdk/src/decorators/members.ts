import {
  type Dynamic,
  type Injected,
  type ReferenceSpec,
  reference,
  type ServiceProperties,
  type StopReason,
  type Token,
} from '@caravan/sdk';

/** Names of methods of the same class, each called with the service and its properties. */
export interface ReferenceCallbacks<Method extends string = string> {
  readonly bind?: Method;
  readonly unbind?: Method;
  readonly updated?: Method;
}

type Hook = 'activate' | 'deactivate' | 'modified';

export interface Members {
  readonly references: Map<string, { readonly spec: ReferenceSpec; readonly callbacks: ReferenceCallbacks }>;
  readonly hooks: Partial<Record<Hook, string>>;
}

const byPrototype = new WeakMap<object, Members>();

/** What the class's members declare, its ancestors' included. */
export function membersOf(prototype: object | null): Members {
  if (!prototype) return { references: new Map(), hooks: {} };
  let members = byPrototype.get(prototype);
  if (!members) {
    const inherited = membersOf(Object.getPrototypeOf(prototype));
    members = { references: new Map(inherited.references), hooks: { ...inherited.hooks } };
    byPrototype.set(prototype, members);
  }
  return members;
}

type ServiceOf<Need> = Need extends ReferenceSpec<infer T> ? T : Need extends Token<infer T> ? T : never;

/** A field holds the services themselves, and the kernel keeps it current. */
type Held<Need> =
  Need extends ReferenceSpec<infer T, '0..n' | '1..n'>
    ? readonly T[]
    : Need extends ReferenceSpec<unknown, '0..1' | '1..1', 'dynamic'>
      ? Injected<Need> extends Dynamic<unknown, infer Current>
        ? Current
        : never
      : Injected<Need>;

/** Passes only if the field can hold all that may be put in it. Private fields cannot be checked, and pass. */
type Fits<Target, Key, Value> = Key extends keyof Target
  ? [Value] extends [Target[Key]]
    ? unknown
    : { readonly 'the field must be able to hold': Value }
  : unknown;

/** Makes the field a reference. `need` is anything that `needs` takes in the function style. */
export function Reference<Need extends Token | ReferenceSpec, const Method extends string = never>(
  need: Need,
  callbacks: ReferenceCallbacks<Method> = {},
): <
  Target extends Record<Method, (service: ServiceOf<Need>, properties: ServiceProperties) => unknown>,
  Key extends string,
>(
  target: Target & Fits<Target, Key, Held<Need>>,
  key: Key,
) => void {
  // A token that is undefined, as after a circular import, is left for the kernel to name.
  const spec = 'token' in Object(need) ? (need as ReferenceSpec) : reference(need as Token);
  return (target, key) => void membersOf(target).references.set(key, { spec, callbacks });
}

type HookDecorator<Argument> = <Method extends (argument: Argument) => unknown>(
  target: object,
  key: string,
  descriptor: TypedPropertyDescriptor<Method>,
) => void;

function hook<Argument>(name: Hook): HookDecorator<Argument> {
  return (target, key) => {
    membersOf(target).hooks[name] = key;
  };
}

/** Called with the component's context once its references are bound. */
export const Activate: HookDecorator<never> = hook('activate');
/** Called after every consumer has let go, and before references are unbound. */
export const Deactivate: HookDecorator<StopReason> = hook('deactivate');
/** Called with the new configuration. Without it, a change restarts the component. */
export const Modified: HookDecorator<never> = hook('modified');
