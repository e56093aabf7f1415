import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { DaoOf } from '@caravan/sdk';
import type { Series, Unstored } from '../backlog.ts';
import { MINUTE_MS, type Point, Summary } from '../points.ts';
import {
  type Chunk,
  chunkKey,
  hourOf,
  LAST_HOUR,
  pack,
  type SeriesRow,
  type StoredSeries,
  unpack,
} from './entities.ts';

const DELETIONS_AT_ONCE = 50;

/** The stored series. Controllers that share a store each write and read their own. */
export class Archive {
  readonly #own = new Map<string, SeriesRow>();
  readonly #writer = randomBytes(6).toString('hex');

  constructor(
    private readonly series: DaoOf<typeof StoredSeries>,
    private readonly chunks: DaoOf<typeof Chunk>,
    private readonly controller: string,
  ) {}

  async load(): Promise<void> {
    for await (const row of this.series.scan({ where: { key: { startsWith: this.#keyOf('') } } }))
      this.#own.set(row.descriptor.uid, row);
  }

  get size(): number {
    return this.#own.size;
  }

  list(): Series[] {
    return [...this.#own.values()];
  }

  find(uid: string): Series | undefined {
    return this.#own.get(uid);
  }

  /** Adds points of one series, oldest first. After a failure the same points can be given again. */
  async append(unstored: readonly Unstored[]): Promise<void> {
    const latest = unstored.at(-1);
    if (!latest) return;
    const hours = new Map<number, Unstored[]>();
    for (const each of unstored) {
      const hour = hourOf(each.point.start);
      if (!hours.get(hour)?.push(each)) hours.set(hour, [each]);
    }
    // The series comes first, so that retention finds every chunk.
    const { key, descriptor } = await this.#describe(latest, Math.max(...hours.keys()));
    for (const [hour, additions] of hours) {
      const at = chunkKey(key, hour);
      const old = await this.chunks.get(at);
      const written = old?.writer === this.#writer ? old.serial : 0;
      const minutes = new Summary(descriptor.type, MINUTE_MS);
      for (const point of old ? unpack(old) : []) minutes.add(point);
      for (const { point, serial } of additions) if (serial > written) minutes.add(point);
      const points = pack(at, minutes.points());
      await this.chunks.put({ key: at, writer: this.#writer, serial: latest.serial, points });
    }
  }

  /** The points that start at `from` or later and before `to`, oldest first. */
  async *points(uid: string, from: number, to: number): AsyncIterable<Point> {
    const where = this.#hours(this.#keyOf(uid), hourOf(from), hourOf(to));
    for await (const chunk of this.chunks.scan({ where }))
      yield* unpack(chunk).filter(({ start }) => start >= from && start < to);
  }

  async latest(uid: string): Promise<Point | undefined> {
    const series = this.#own.get(uid);
    if (!series) return undefined;
    const where = this.#hours(series.key, 0, LAST_HOUR);
    const [chunk] = (await this.chunks.find({ where, descending: true, limit: 1 })).rows;
    return chunk && unpack(chunk).at(-1);
  }

  /** Deletes the hours that ended by `cutoff`. Other controllers' series go once nothing of them is left. */
  async trim(cutoff: number, signal: AbortSignal): Promise<void> {
    const firstKept = hourOf(cutoff);
    for await (const row of this.series.scan()) {
      if (signal.aborted) return;
      if (row.lastHour < firstKept) await this.#delete(row);
      else if (row.key === this.#keyOf(row.descriptor.uid)) await this.#deleteChunks(row, firstKept - 1);
    }
  }

  async purge(app: string): Promise<void> {
    for await (const row of this.series.scan()) if (row.descriptor.app === app) await this.#delete(row);
  }

  async #describe({ descriptor: full, appName }: Series, hour: number): Promise<SeriesRow> {
    const { tagLabels: _, ...descriptor } = full;
    const known = this.#own.get(descriptor.uid);
    const lastHour = Math.max(hour, known?.lastHour ?? 0);
    const row = { key: this.#keyOf(descriptor.uid), appName, descriptor, lastHour };
    if (!isDeepStrictEqual(row, known)) await this.series.put(row);
    this.#own.set(descriptor.uid, row);
    return row;
  }

  async #delete(row: SeriesRow): Promise<void> {
    await this.#deleteChunks(row, row.lastHour);
    await this.series.delete(row.key);
    if (row.key === this.#keyOf(row.descriptor.uid)) this.#own.delete(row.descriptor.uid);
  }

  async #deleteChunks({ key }: SeriesRow, lastHour: number): Promise<void> {
    const where = this.#hours(key, 0, lastHour);
    let mark: string | undefined;
    do {
      const { rows, next } = await this.chunks.find({ where, mark, limit: DELETIONS_AT_ONCE });
      if (rows.length > 0) await this.chunks.batch(rows.map((chunk) => ({ delete: chunk.key })));
      mark = next;
    } while (mark);
  }

  #hours(seriesKey: string, first: number, last: number): { key: { gte: string; lte: string } } {
    return { key: { gte: chunkKey(seriesKey, first), lte: chunkKey(seriesKey, last) } };
  }

  #keyOf(uid: string): string {
    return `${this.controller}/${uid}`;
  }
}
