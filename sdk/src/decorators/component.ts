import type { ComponentDescriptor, Provision, Settings, Token } from '@caravan/sdk';
import { type Class, injectable } from './injection.ts';
import { DecoratedInstance } from './instance.ts';
import { membersOf } from './members.ts';

type Offer = Token | Provision;
type Offers = Offer | readonly Offer[];

/** What an object must be to serve as all of the services. */
type Serving<O> = O extends readonly [infer First, ...infer Rest]
  ? Serving<First> & Serving<Rest>
  : O extends Provision<infer T>
    ? T
    : O extends Token<infer T>
      ? T
      : unknown;

export interface ComponentOptions<O extends Offers = Offers> {
  /** Unique within the app. It names the component's stored configuration, so it does not follow the class's. */
  readonly name: string;
  /** Other ids under which its configuration can be addressed. */
  readonly aliases?: readonly string[];
  /** Activate only while somebody uses its service. */
  readonly delayed?: boolean;
  /** The object itself is each of these services. */
  readonly provides?: O;
  readonly config?: Settings;
}

/** Declares a class as a component. A bundle exports the class as it would export `component(...)`. */
export function Component<const O extends Offers = []>(
  options: ComponentOptions<O>,
): (target: Class<Serving<O> & object>) => void {
  const { name, aliases = [], delayed = false, config = {} } = options;
  const offers: readonly Offer[] = [options.provides ?? []].flat();
  return (target) => {
    injectable()(target);
    const members = membersOf(target.prototype);
    const value: ComponentDescriptor = {
      format: 'caravan.component/1',
      name,
      aliases,
      delayed,
      provides: offers.map((offer) =>
        'token' in Object(offer) ? (offer as Provision) : { token: offer as Token },
      ),
      references: Object.fromEntries([...members.references].map(([key, { spec }]) => [key, spec])),
      config,
      create: (context) => new DecoratedInstance(target, members, offers.length, context),
    };
    Object.defineProperty(target, Symbol.for('caravan.component'), { value });
  };
}
