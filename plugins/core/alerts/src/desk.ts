import {
  type Alert,
  type AlertSeverity,
  CaravanError,
  type Journal,
  type NewAlert,
  type Page,
  type Where,
  withoutSecrets,
} from '@caravan/sdk';
import { Damper } from './damper.ts';
import { type AlertRows, SEVERITIES } from './model.ts';
import type { Topics } from './topics.ts';

export interface AlertFilter {
  readonly topic?: string;
  readonly severity?: AlertSeverity;
  readonly active?: boolean;
  readonly uid?: Where<Alert>['uid'];
}

export interface DeskEnvironment {
  now(): number;
  systemUid(): string;
  damping(): { readonly milliseconds: number; readonly perMinute: number };
  raised(alert: Alert): void;
  stateChanged(change: { readonly alert: Alert } | { readonly count: number }): void;
}

const BATCH = 200;

/** Takes alerts in, and finds and acknowledges them. */
export class Desk {
  /** Rises whenever the number of active alerts may have changed. */
  changes = 0;
  readonly #damper = new Damper();

  constructor(
    readonly journal: Journal<typeof AlertRows.fields>,
    readonly topics: Topics,
    private readonly environment: DeskEnvironment,
  ) {}

  raise(app: string, { topic, severity, description, subject }: NewAlert): void {
    if (!SEVERITIES.includes(severity) || typeof description !== 'string') {
      const message = `An alert needs a description, and a severity of ${SEVERITIES.join(', ')}.`;
      throw new CaravanError('invalid', 'bad-alert', message);
    }
    if (!this.topics.has(topic)) this.topics.declare({ name: topic, app, description: '' });
    const now = this.environment.now();
    const draft = {
      app,
      topic,
      severity,
      description: withoutSecrets(description.slice(0, 2000)),
      subject: subject === undefined ? undefined : String(subject).slice(0, 255),
    };
    const { perMinute } = this.environment.damping();
    if (this.#fold(draft, now)) return;
    if (this.#damper.count(app, now) <= perMinute) {
      this.#add(draft, now);
      return;
    }
    const flood = `${app} raised more than ${perMinute} alerts in a minute. The rest are counted here, not kept.`;
    const notice = { app, topic: 'apps', severity: 'WARNING', subject: app, description: flood } as const;
    if (!this.#fold(notice, now, 60_000)) this.#add(notice, now);
  }

  async find(filter: AlertFilter, limit: number, mark?: string): Promise<Page<Alert>> {
    const rows = await this.journal.rows();
    return rows.find({ where: whereOf(filter), sort: 'uid', descending: true, limit, mark });
  }

  async get(uid: string): Promise<Alert> {
    const alert = /^[\da-f-]{36}$/.test(uid) ? await (await this.journal.rows()).get(uid) : undefined;
    if (alert) return alert;
    throw new CaravanError('not-found', 'no-alert', `No such alert: ${uid}. It may have been trimmed.`);
  }

  async setActive(uid: string, active: boolean): Promise<Alert> {
    const alert = { ...this.#damper.forget(await this.get(uid)), active };
    // Asked for again, so that a repeat still on its way to the store cannot undo this.
    await (await this.journal.rows()).put(alert);
    this.changes++;
    this.environment.stateChanged({ alert });
    return alert;
  }

  async acknowledgeAll(filter: AlertFilter): Promise<number> {
    let count = 0;
    let mark: string | undefined;
    do {
      const page = await this.find({ ...filter, active: true }, BATCH, mark);
      const writes = page.rows.map((alert) => ({ put: { ...this.#damper.forget(alert), active: false } }));
      if (writes.length > 0) await (await this.journal.rows()).batch(writes);
      this.changes++;
      count += writes.length;
      mark = page.next;
    } while (mark);
    if (count > 0) this.environment.stateChanged({ count });
    return count;
  }

  #fold(
    draft: NewAlert & { app: string },
    now: number,
    window = this.environment.damping().milliseconds,
  ): boolean {
    const repeated = this.#damper.repeat(draft, now - window);
    if (repeated) this.journal.write(repeated);
    return repeated !== undefined;
  }

  #add(draft: NewAlert & { app: string }, time: number): void {
    const uid = this.journal.newUid(time);
    const alert = Object.freeze({
      ...draft,
      uid,
      systemUid: this.environment.systemUid(),
      time,
      active: true,
      repeats: 0,
    });
    this.#damper.remember(alert);
    this.journal.write(alert);
    this.changes++;
    this.environment.raised(alert);
  }
}

/** Widens the filter to the fields of an index. */
function whereOf({ topic, severity, active, uid }: AlertFilter): Where<Alert> {
  if (topic === undefined && severity === undefined && active === undefined) return { uid };
  return { topic, uid, severity: severity ?? { in: SEVERITIES }, active: active ?? { in: [true, false] } };
}
