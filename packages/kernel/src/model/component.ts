import type { ComponentContext, ComponentDescriptor } from './descriptor.ts';
import { FunctionInstance, type Recipe } from './function-instance.ts';
import { type Injected, type ReferenceSpec, reference } from './reference.ts';
import type { Provided, Provision } from './service.ts';
import type { ConfigOf, Settings } from './setting.ts';
import type { Token } from './token.ts';

type Offer<T = unknown> = Token<T> | Provision<T>;
type Offers = Offer | Readonly<Record<string, Offer>> | undefined;
type Needs = Readonly<Record<string, Token | ReferenceSpec>>;
type None = Record<never, never>;

type ServiceOf<O> =
  O extends Provision<infer T> ? Provided<T> : O extends Token<infer T> ? Provided<T> : never;
type Result<P> = P extends undefined
  ? unknown
  : P extends Offer
    ? ServiceOf<P>
    : { [K in keyof P]: ServiceOf<P[K]> };

export interface ComponentDefinition<N extends Needs, P extends Offers, S extends Settings> {
  /** Unique within the app. */
  readonly name: string;
  /** Other ids under which its configuration can be addressed. */
  readonly aliases?: readonly string[];
  /** Activate only while somebody uses its service. Default false: as soon as its needs are met. */
  readonly delayed?: boolean;
  /** One token, whose service `activate` returns; or several by name, and it returns them by name. */
  readonly provides?: P;
  /** Bound in this order, and unbound in reverse. */
  readonly needs?: N;
  readonly config?: S;
  activate(
    needs: { readonly [K in keyof N]: Injected<N[K]> },
    context: ComponentContext<ConfigOf<S>>,
  ): NoInfer<Result<P> | Promise<Result<P>>>;
}

/** Declares a component as a plain function. A bundle exports it, or a list of them in start order. */
export function component<N extends Needs = None, P extends Offers = undefined, S extends Settings = None>(
  definition: ComponentDefinition<N, P, S>,
): ComponentDescriptor {
  const { name, aliases = [], delayed = false, provides, needs = {}, config = {} } = definition;
  const references = Object.fromEntries(
    Object.entries(needs as Needs).map(([key, need]) => [key, isToken(need) ? reference(need) : need]),
  );
  const single = provides !== undefined && isOffer(provides);
  const offers: [string, Offer][] = single ? [['', provides]] : Object.entries(provides ?? {});
  const specs = Object.values(references);
  const recipe: Recipe = {
    references,
    // A need that is undefined is reported when the app loads.
    isDynamic: specs.some((spec) => spec?.policy === 'dynamic'),
    isPlain: specs.every((spec) => spec?.policy !== 'dynamic' && !spec?.cardinality?.endsWith('n')),
    activate: definition.activate.bind(definition) as Recipe['activate'],
    serviceNames: single ? undefined : offers.map(([key]) => key),
  };

  return {
    format: 'caravan.component/1',
    name,
    aliases,
    delayed,
    provides: offers.map(([, offer]) => (isToken(offer) ? { token: offer } : offer)),
    references,
    config,
    create: (context) => new FunctionInstance(recipe, context),
  };
}

function isToken(value: object | undefined): value is Token {
  return typeof (value as Partial<Token> | undefined)?.id === 'string';
}

function isOffer(value: object): value is Offer {
  return isToken(value) || isToken((value as Partial<Provision>).token);
}
