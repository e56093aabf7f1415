import type {
  Apps,
  Consumer,
  Contribution,
  Flow,
  FlowContributor,
  FlowMod,
  FlowStats,
  Wiring,
} from '@caravan/sdk';
import type { Environment } from '../settings.ts';
import type { Switch } from '../switches/switch.ts';
import {
  baseCookie,
  DEFAULT_TAG,
  deletionOf,
  INITIAL_FLOWS,
  initialTag,
  ownedCookie,
  retagged,
} from './cookies.ts';
import { flowKey } from './flow-shape.ts';
import type { Holdings } from './holdings.ts';
import type { OwnerTags } from './owner-tags.ts';
import { fit, type Writer } from './writer.ts';

/** The owner of the default flows. */
export const CONTROLLER_APP = 'caravan.controller';

interface Source {
  readonly app: string;
  readonly log: Environment['log'];
  /** The flows as they go to the switch. */
  flowsFor(target: Switch): FlowMod[];
  /** What each switch was last sent. Without an entry, what the source wants there is not known. */
  readonly given: WeakMap<Switch, readonly FlowMod[]>;
}

interface Parts {
  readonly environment: Environment;
  readonly apps: Apps;
  readonly wiring: Wiring;
  readonly tags: OwnerTags;
  readonly holdings: Holdings;
  readonly writer: Writer;
  mastered(): readonly Switch[];
}

/** Keeps the default flows and the apps' initial flows on every switch, and no others of their kind. */
export class InitialFlows {
  readonly #sources = new Set<Source>();

  constructor(private readonly parts: Parts) {
    const cookie = baseCookie(DEFAULT_TAG);
    const flowsFor = (target: Switch): FlowMod[] =>
      this.#defaultsFor(target)
        .flatMap((flow) => fit(target, addition(flow, cookie)))
        .map((part) => ({ ...part, cookie }));
    this.#sources.add({ app: CONTROLLER_APP, log: parts.environment.log, flowsFor, given: new WeakMap() });
  }

  get #mode(): { readonly hybrid: boolean } {
    return { hybrid: this.parts.environment.config['hybrid.mode'] };
  }

  contribute(consumer: Consumer, contributor: FlowContributor): Contribution {
    const { tags, writer, mastered } = this.parts;
    const app = consumer.app.id;
    const tag = tags.claim(app);
    const ask = ({ datapath }: Switch): readonly Flow[] => {
      try {
        return [...consumer.run(() => contributor(datapath, this.#mode))];
      } catch (error) {
        consumer.fault(error);
        throw error;
      }
    };
    const flowsFor = (target: Switch): FlowMod[] => {
      const flows = ask(target).map((flow) =>
        addition(flow, retagged(initialTag(tag), ownedCookie(tag, flow.cookie))),
      );
      return writer.prepare(target, flows, app) as FlowMod[];
    };
    const source: Source = { app, log: consumer.log, flowsFor, given: new WeakMap() };
    // When the component stops, the flows stay for its next version; if there is none, they go with the app.
    const registration = consumer.scope.defer(() => {
      this.#sources.delete(source);
      return consumer.scope.disposed ? undefined : this.sweepAll();
    });
    this.#sources.add(source);
    const refresh = async (): Promise<void> => {
      if (this.#sources.has(source))
        await Promise.all(mastered().map((target) => this.renew(target, [source])));
    };
    void refresh();
    return { refresh, dispose: () => registration.dispose() };
  }

  /** Adds before it removes, so that no packet finds the table empty. Never rejects. */
  async renew(target: Switch, sources?: readonly Source[]): Promise<void> {
    await this.install(target, sources);
    await this.sweep(target);
  }

  /** Never rejects: a switch that refuses a flow is still of use. */
  async install(target: Switch, sources: readonly Source[] = [...this.#sources]): Promise<void> {
    await Promise.all(sources.map((source) => this.#installFrom(source, target)));
  }

  async sweepAll(): Promise<void> {
    await Promise.all(this.parts.mastered().map((target) => this.sweep(target)));
  }

  /** Removes the default and initial flows that nobody wants any more. Never rejects. */
  async sweep(target: Switch): Promise<void> {
    const { connection } = target;
    try {
      if (!target.isMaster) return;
      const filter =
        connection.version === '1.0' ? undefined : { cookie: INITIAL_FLOWS, cookie_mask: INITIAL_FLOWS };
      const held = await connection.read('flow', filter);
      const wanted = [...this.#sources].flatMap(({ given }) => given.get(target) ?? []);
      const keys = new Set(wanted.map(flowKey));
      const stale = held.filter(
        (flow) => isInitial(flow) && !keys.has(flowKey(flow)) && this.#isOursToJudge(target, flow),
      );
      if (stale.length === 0 || !target.isMaster) return;
      // A switch may list a flow in other words than it was given, so what is wanted is put back at once.
      await this.parts.writer.deliver(target, [...stale.map(deletionOf), ...wanted], CONTROLLER_APP);
    } catch (err) {
      if (connection.isOpen) connection.log.warn({ err }, 'Could not check for outdated initial flows');
    }
  }

  async #installFrom(source: Source, target: Switch): Promise<void> {
    if (!target.isMaster) return;
    source.given.delete(target);
    let flows: readonly FlowMod[] | undefined;
    try {
      flows = source.flowsFor(target);
      source.given.set(target, flows);
      if (flows.length > 0) await this.parts.writer.deliver(target, flows, source.app);
    } catch (err) {
      if (source.given.get(target) === flows) source.given.delete(target);
      if (target.connection.isOpen)
        source.log.warn({ err, dpid: target.datapath.dpid }, 'Could not add initial flows');
    }
  }

  #defaultsFor({ adjuster, pipeline, connection }: Switch): readonly Flow[] {
    try {
      if (adjuster?.defaultFlows) return [...adjuster.defaultFlows(this.#mode)];
    } catch (err) {
      connection.log.warn({ err }, "The switch's adjuster gave no default flows; it gets the usual ones");
    }
    return pipeline.missFlows(this.#mode.hybrid);
  }

  #isOursToJudge(target: Switch, flow: FlowStats): boolean {
    const { tags, holdings } = this.parts;
    const id = flow.cookie === baseCookie(DEFAULT_TAG) ? CONTROLLER_APP : tags.appOf(flow.cookie);
    if (id === undefined || holdings.isClientFlow(target.datapath.dpid, flow)) return false;
    return this.#hasSaidAll(id, target);
  }

  /** An app that is starting, being upgraded or waiting for a service has yet to say what it wants. */
  #hasSaidAll(id: string, target: Switch): boolean {
    const { apps, wiring } = this.parts;
    const sources = [...this.#sources].filter(({ app }) => app === id);
    if (sources.some(({ given }) => !given.has(target))) return false;
    if (id === CONTROLLER_APP) return true;
    const info = apps.find(id);
    if (!info?.running || info.state.endsWith('ING')) return false;
    return (
      sources.length > 0 ||
      wiring.graph().every(({ app, state }) => app !== id || state === 'active' || state === 'ready')
    );
  }
}

function isInitial({ cookie }: FlowStats): boolean {
  return (cookie & INITIAL_FLOWS) === INITIAL_FLOWS;
}

function addition(flow: Flow, cookie: bigint): FlowMod {
  return { ...flow, type: 'flow_mod', command: 'add', cookie };
}
