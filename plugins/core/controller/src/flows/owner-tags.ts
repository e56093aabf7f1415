import { createHash } from 'node:crypto';
import { CaravanError, type DaoOf, entity, type Store, Type } from '@caravan/sdk';
import { FIRST_TAG, ownerTagOf } from './cookies.ts';
import type { WriteBehind } from './write-behind.ts';

/** One short of the range, since the last tag's initial flows would look like the controller's own. */
const TAG_COUNT = 0xfff;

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
  readonly #apps = new Map<number, string>();

  private constructor(
    private readonly dao: DaoOf<typeof OwnerTag>,
    private readonly writes: WriteBehind,
  ) {}

  static async open(store: Store, writes: WriteBehind): Promise<OwnerTags> {
    const tags = new OwnerTags(await store.open(OwnerTag), writes);
    for await (const { app, tag } of tags.dao.scan()) tags.#remember(app, tag);
    return tags;
  }

  get byApp(): ReadonlyMap<string, number> {
    return this.#tags;
  }

  /** The app whose tag the cookie bears. */
  appOf(cookie: bigint): string | undefined {
    return this.#apps.get(ownerTagOf(cookie));
  }

  claim(app: string): number {
    const known = this.#tags.get(app);
    if (known !== undefined) return known;
    const tag = this.#freeTagFor(app);
    this.#remember(app, tag);
    this.writes.add(() => this.dao.put({ app, tag }));
    return tag;
  }

  #remember(app: string, tag: number): void {
    this.#tags.set(app, tag);
    this.#apps.set(tag, app);
  }

  // Starting from a hash gives the app the same tag again if a crash comes before the write.
  #freeTagFor(app: string): number {
    const hash = createHash('sha256').update(app).digest().readUInt16BE(0);
    for (let step = 0; step < TAG_COUNT; step++) {
      const tag = FIRST_TAG + ((hash + step) % TAG_COUNT);
      if (!this.#apps.has(tag)) return tag;
    }
    const message = `${TAG_COUNT} app ids have already used this controller's switches; reuse one of them.`;
    throw new CaravanError('conflict', 'too-many-flow-owners', message);
  }
}
