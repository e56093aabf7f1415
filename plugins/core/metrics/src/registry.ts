import { CaravanError, type MetricDescriptor } from '@caravan/sdk';
import { Backlog } from './backlog.ts';
import type { Instrument } from './instruments.ts';
import { type Figures, hasRate, MINUTE_MS, perSecond } from './points.ts';
import { namesTaken } from './prometheus-names.ts';

export interface Limits {
  readonly total: number;
  readonly perApp: number;
}

/** A registered metric. */
export interface Entry {
  readonly instrument: Instrument;
  readonly appName: string;
  /** Where the next point starts. */
  since: number;
  /** The span and count of the point before, so that a rate is never taken over a moment. */
  before: { readonly span: number; readonly count: number };
  countAtCut: number;
}

/** Who holds a Prometheus name. */
interface Claim {
  readonly descriptor: MetricDescriptor;
  holders: number;
}

const countOf = (instrument: Instrument): number => ('count' in instrument ? Number(instrument.count) : 0);
const kindOf = ({ app, name, type, tagLabels }: MetricDescriptor): string =>
  JSON.stringify([app, name, type, tagLabels]);
const titleOf = ({ name, primaryTag, secondaryTag }: MetricDescriptor): string =>
  [name, primaryTag, secondaryTag].filter(Boolean).join(' / ');

/** The metrics that are being collected. It cuts their values into points, which wait in the backlog. */
export class Registry {
  readonly backlog = new Backlog();
  readonly #entries = new Map<string, Entry>();
  readonly #perApp = new Map<string, number>();
  readonly #claims = new Map<string, Claim>();

  constructor(
    private readonly now: () => number,
    private readonly limits: () => Limits,
  ) {}

  get size(): number {
    return this.#entries.size;
  }

  entries(): Entry[] {
    return [...this.#entries.values()];
  }

  find(uid: string): Entry | undefined {
    return this.#entries.get(uid);
  }

  add(instrument: Instrument, appName: string): void {
    const { descriptor } = instrument;
    const { uid, app } = descriptor;
    const keys = this.#keysOf(descriptor);
    this.#checkUnique(descriptor, keys);
    this.#checkRoom(app);
    for (const key of keys) {
      const claim = this.#claims.get(key) ?? { descriptor, holders: 0 };
      claim.holders++;
      this.#claims.set(key, claim);
    }
    this.#perApp.set(app, (this.#perApp.get(app) ?? 0) + 1);
    instrument.cut();
    const before = { span: 0, count: 0 };
    this.#entries.set(uid, {
      instrument,
      appName,
      since: this.now(),
      before,
      countAtCut: countOf(instrument),
    });
  }

  /** What it has measured since its last point becomes a shorter one. */
  remove({ descriptor }: Instrument): void {
    const { uid, app } = descriptor;
    const entry = this.#entries.get(uid);
    if (!entry) return;
    this.#cut(entry, this.now());
    this.#entries.delete(uid);
    for (const key of this.#keysOf(descriptor)) {
      const claim = this.#claims.get(key);
      if (claim && --claim.holders === 0) this.#claims.delete(key);
    }
    const left = (this.#perApp.get(app) ?? 1) - 1;
    if (left > 0) this.#perApp.set(app, left);
    else this.#perApp.delete(app);
  }

  /** Ends the points of the metrics whose interval is over at this whole minute. */
  cutDue(minute: number): void {
    for (const entry of this.#entries.values()) {
      const length = entry.instrument.descriptor.interval * MINUTE_MS;
      // A clock that was set back must not stop the collection until it has caught up.
      if (entry.since > this.now()) entry.since = minute - MINUTE_MS;
      if (Math.floor(minute / length) > Math.floor(entry.since / length)) this.#cut(entry, minute);
    }
  }

  cutAll(): void {
    for (const entry of this.#entries.values()) this.#cut(entry, this.now());
  }

  live({ instrument, since, before, countAtCut }: Entry): Figures {
    const figures = instrument.live();
    if (!hasRate(instrument.descriptor.type)) return figures;
    const count = before.count + countOf(instrument) - countAtCut;
    return { ...figures, rate: perSecond(count, Math.max(before.span + this.now() - since, 1000)) };
  }

  #cut(entry: Entry, end: number): void {
    const { instrument, appName, since: start } = entry;
    const { descriptor } = instrument;
    const span = Math.max(end - start, 1);
    const values = instrument.cut();
    const count = countOf(instrument);
    entry.before = { span, count: count - entry.countAtCut };
    entry.countAtCut = count;
    entry.since = end;
    const empty = end <= start && !values?.some(Boolean);
    if (values && descriptor.persistent && !empty)
      this.backlog.add({ descriptor, appName }, { start, end, span, values });
  }

  #keysOf(descriptor: MetricDescriptor): string[] {
    return [`${descriptor.app} ${descriptor.name}`, ...namesTaken(descriptor)];
  }

  #checkUnique(descriptor: MetricDescriptor, keys: readonly string[]): void {
    if (this.#entries.has(descriptor.uid)) {
      const message = `The metric ${titleOf(descriptor)} is already registered. Keep using it, or remove it first.`;
      throw new CaravanError('conflict', 'metric-exists', message);
    }
    for (const key of keys) {
      const other = this.#claims.get(key)?.descriptor;
      if (!other || kindOf(other) === kindOf(descriptor)) continue;
      const message =
        other.app === descriptor.app && other.name === descriptor.name
          ? `Metrics named ${other.name} are of type ${other.type} with the labels ${other.tagLabels?.join(' and ')}. Use the same, or another name.`
          : `Prometheus would call both ${descriptor.name} and ${other.name} of ${other.app} "${key}". Choose another name.`;
      throw new CaravanError('conflict', 'metric-name-taken', message);
    }
  }

  #checkRoom(app: string): void {
    const { total, perApp } = this.limits();
    const refuse = (who: string, limit: number, key: string): never => {
      const message = `${who} has reached the limit of ${limit} metrics. Remove some, or raise ${key} of caravan.metrics.collector.`;
      throw new CaravanError('too-large', 'too-many-metrics', message);
    };
    if ((this.#perApp.get(app) ?? 0) >= perApp) refuse(app, perApp, 'max.per.app');
    if (this.#entries.size >= total) refuse('The controller', total, 'max.total');
  }
}
