import {
  CaravanError,
  type DaoOf,
  type Dynamic,
  entity,
  type Logger,
  type RowOf,
  type Store,
  Type,
} from '@caravan/sdk';
import { TOPIC_NAME } from './model.ts';

const MAX_PER_APP = 100;

const TopicRows = entity({
  name: 'topic',
  version: 1,
  key: 'name',
  fields: Type.Object({ name: Type.String(), app: Type.String(), description: Type.String() }),
});

export type Topic = RowOf<typeof TopicRows>;

/** Served from memory. A topic belongs to the first app that describes it. */
export class Topics {
  readonly #topics = new Map<string, Topic>();
  readonly #unsaved = new Set<Topic>();
  #rows: DaoOf<typeof TopicRows> | undefined;

  constructor(
    private readonly store: Dynamic<Store>,
    private readonly log: Logger,
    private readonly onStored: () => void,
  ) {}

  list(): Topic[] {
    return [...this.#topics.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  has(name: string): boolean {
    return this.#topics.has(name);
  }

  declare(topic: Topic): void {
    const { name, app, description } = topic;
    if (typeof name !== 'string' || !TOPIC_NAME.test(name)) {
      const message = `"${name}" cannot name an alert topic. Use up to 100 letters, digits, "_", "." and "-".`;
      throw new CaravanError('invalid', 'bad-topic', message);
    }
    const known = this.#topics.get(name);
    if (known && !replaces(topic, known)) return;
    if (!known && this.list().filter((each) => each.app === app).length >= MAX_PER_APP) {
      const message = `${app} has ${MAX_PER_APP} alert topics already. Put what varies in the alert's subject.`;
      throw new CaravanError('too-large', 'too-many-topics', message);
    }
    const kept = { name, app, description: description.slice(0, 500) };
    this.#topics.set(name, kept);
    this.#unsaved.add(kept);
    if (this.#rows) void this.sync();
  }

  /** Reads what another member has stored. Never rejects. */
  reload(): Promise<void> {
    this.#rows = undefined;
    return this.sync();
  }

  /** Reads the stored topics if that is still to do, and stores the new ones. Never rejects. */
  async sync(): Promise<void> {
    try {
      this.#rows ??= await this.#load();
      const rows = this.#rows;
      if (!rows || this.#unsaved.size === 0) return;
      await Promise.all(
        [...this.#unsaved].map(async (topic) => {
          if (this.#topics.get(topic.name) === topic) await rows.put(topic);
          this.#unsaved.delete(topic);
        }),
      );
      this.onStored();
    } catch (err) {
      this.#rows = undefined;
      this.log.debug({ err }, 'Alert topics wait for the store');
    }
  }

  async #load(): Promise<DaoOf<typeof TopicRows> | undefined> {
    const rows = await this.store.current?.open(TopicRows);
    for await (const stored of rows?.scan() ?? []) {
      const declared = this.#topics.get(stored.name);
      if (!declared || !this.#unsaved.has(declared) || !replaces(declared, stored))
        this.#topics.set(stored.name, stored);
    }
    return rows;
  }
}

function replaces({ app, description }: Topic, known: Topic): boolean {
  return (
    description !== '' && description !== known.description && (app === known.app || known.description === '')
  );
}
