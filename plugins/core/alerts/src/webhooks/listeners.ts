import { randomUUID } from 'node:crypto';
import { type Alert, CaravanError, type DaoOf, entity, type RowOf, Serial, Type } from '@caravan/sdk';
import { alertJson } from '../model.ts';
import type { Topics } from '../topics.ts';
import type { Courier } from './courier.ts';

const MAX_LISTENERS = 100;

export const ListenerRows = entity({
  name: 'listener',
  version: 1,
  key: 'uid',
  fields: Type.Object({
    uid: Type.String(),
    appId: Type.String(),
    name: Type.String(),
    callbacks: Type.Array(Type.Object({ topics: Type.Array(Type.String()), uri: Type.String() })),
  }),
});

export type Listener = RowOf<typeof ListenerRows>;
type Draft = Omit<Listener, 'uid'>;

export interface LiveListener extends Listener {
  /** By URI. */
  readonly couriers: ReadonlyMap<string, Courier>;
}

/** The stored webhook listeners, each with its couriers. */
export class Listeners {
  readonly #live = new Map<string, LiveListener>();
  readonly #changes = new Serial();

  constructor(
    private readonly rows: DaoOf<typeof ListenerRows>,
    private readonly topics: Topics,
    private readonly courierTo: (uri: string) => Courier,
    private readonly onStored: () => void,
  ) {}

  /** Takes on what the store holds, which another member may have changed. */
  load(): Promise<void> {
    return this.#changes.run(async () => {
      const gone = new Set(this.#live.keys());
      for await (const row of this.rows.scan()) gone.delete(this.#install(row).uid);
      for (const uid of gone) this.#uninstall(uid);
    });
  }

  list(): LiveListener[] {
    return [...this.#live.values()];
  }

  get(uid: string): LiveListener {
    const listener = this.#live.get(uid);
    if (listener) return listener;
    throw new CaravanError('not-found', 'no-listener', `No such alert listener: ${uid}`);
  }

  add(draft: Draft): Promise<LiveListener> {
    return this.#changes.run(() => {
      if (this.#live.size < MAX_LISTENERS) return this.#save({ ...draft, uid: randomUUID() });
      throw new CaravanError(
        'conflict',
        'too-many-listeners',
        `There are ${MAX_LISTENERS} alert listeners already. Delete one.`,
      );
    });
  }

  replace(uid: string, draft: Draft): Promise<LiveListener> {
    return this.#changes.run(() => this.#save({ ...draft, uid: this.get(uid).uid }));
  }

  remove(uid: string): Promise<void> {
    return this.#changes.run(async () => {
      await this.rows.delete(this.get(uid).uid);
      this.#uninstall(uid);
      this.onStored();
    });
  }

  deliver(alert: Alert): void {
    let json: string | undefined;
    for (const { callbacks, couriers } of this.#live.values())
      for (const [uri, courier] of couriers) {
        if (!callbacks.some((each) => each.uri === uri && each.topics.includes(alert.topic))) continue;
        json ??= JSON.stringify({ alert: alertJson(alert) });
        courier.send(json);
      }
  }

  stop(): void {
    for (const { couriers } of this.#live.values()) for (const courier of couriers.values()) courier.stop();
  }

  async #save(listener: Listener): Promise<LiveListener> {
    for (const { uri, topics } of listener.callbacks) {
      if (!/^https?:\/\//i.test(uri) || !URL.canParse(uri))
        throw new CaravanError(
          'invalid',
          'bad-uri',
          "A callback's uri must be a whole http:// or https:// URL.",
        );
      const unknown = topics.find((topic) => !this.topics.has(topic));
      if (unknown)
        throw new CaravanError(
          'invalid',
          'no-topic',
          `No such alert topic: ${unknown}. GET /sdn/v2.0/alerts/topics lists them.`,
        );
    }
    await this.rows.put(listener);
    this.onStored();
    return this.#install(listener);
  }

  #uninstall(uid: string): void {
    for (const courier of this.get(uid).couriers.values()) courier.stop();
    this.#live.delete(uid);
  }

  /** A URI that stays keeps its queue. */
  #install(listener: Listener): LiveListener {
    const before = this.#live.get(listener.uid)?.couriers ?? new Map<string, Courier>();
    const couriers = new Map(
      listener.callbacks.map(({ uri }) => [uri, before.get(uri) ?? this.courierTo(uri)]),
    );
    for (const [uri, courier] of before) if (!couriers.has(uri)) courier.stop();
    const live = { ...listener, couriers };
    this.#live.set(listener.uid, live);
    return live;
  }
}
