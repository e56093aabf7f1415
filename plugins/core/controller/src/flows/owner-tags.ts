import { createHash } from 'node:crypto';
import { CaravanError, type DaoOf, entity, type Logger, type Store, Type } from '@caravan/sdk';

const FIRST_TAG = 0xe000;
const TAG_COUNT = 0x1000;

const OwnerTag = entity({
  name: 'owner_tags',
  version: 1,
  fields: Type.Object({ app: Type.String(), tag: Type.Integer() }),
  key: 'app',
});

/**
 * The number by which each app's flows are known. An app keeps it even after an uninstall, because a switch
 * that was away at the time still holds those flows.
 */
export class OwnerTags {
  readonly #tags = new Map<string, number>();
  #saved: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly dao: DaoOf<typeof OwnerTag>,
    private readonly log: Logger,
  ) {}

  static async open(store: Store, log: Logger): Promise<OwnerTags> {
    const tags = new OwnerTags(await store.open(OwnerTag), log);
    for await (const { app, tag } of tags.dao.scan()) tags.#tags.set(app, tag);
    return tags;
  }

  get byApp(): ReadonlyMap<string, number> {
    return this.#tags;
  }

  /** Settles once every tag given out so far is stored. */
  get saved(): Promise<unknown> {
    return this.#saved;
  }

  claim(app: string): number {
    const known = this.#tags.get(app);
    if (known !== undefined) return known;
    const tag = this.#freeTagFor(app);
    this.#tags.set(app, tag);
    this.#saved = this.#saved
      .then(() => this.dao.put({ app, tag }))
      .catch((err) => this.log.error({ err, app }, 'Could not store which flows belong to an app'));
    return tag;
  }

  // Starting from a hash gives the app the same tag again if a crash comes before the write.
  #freeTagFor(app: string): number {
    const taken = new Set(this.#tags.values());
    const hash = createHash('sha256').update(app).digest().readUInt16BE(0);
    for (let step = 0; step < TAG_COUNT; step++) {
      const tag = FIRST_TAG + ((hash + step) % TAG_COUNT);
      if (!taken.has(tag)) return tag;
    }
    const message = `${TAG_COUNT} app ids have already used this controller's switches; reuse one of them.`;
    throw new CaravanError('conflict', 'too-many-flow-owners', message);
  }
}
