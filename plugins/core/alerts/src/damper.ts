import type { Alert } from '@caravan/sdk';

const MAX_REMEMBERED = 5000;
const MINUTE_MS = 60_000;

type Sameness = Pick<Alert, 'app' | 'topic' | 'severity' | 'subject' | 'description'>;

const keyOf = ({ app, topic, severity, subject, description }: Sameness): string =>
  JSON.stringify([app, topic, severity, subject, description]);

/** Remembers the latest alerts, to fold repeats into them, and counts each app's new alerts by the minute. */
export class Damper {
  /** Oldest first. */
  readonly #recent = new Map<string, Alert>();
  readonly #counts = new Map<string, number>();
  #minuteStart = Number.NEGATIVE_INFINITY;

  /** The equal alert that was raised after `since`, with one more repeat. */
  repeat(alert: Sameness, since: number): Alert | undefined {
    const key = keyOf(alert);
    const first = this.#recent.get(key);
    if (!first || first.time <= since) return undefined;
    const repeated = { ...first, repeats: first.repeats + 1 };
    this.#recent.set(key, repeated);
    return repeated;
  }

  remember(alert: Alert): void {
    const key = keyOf(alert);
    this.#recent.delete(key);
    this.#recent.set(key, alert);
    const [oldest] = this.#recent.keys();
    if (oldest !== undefined && this.#recent.size > MAX_REMEMBERED) this.#recent.delete(oldest);
  }

  /** Makes the next equal alert a new one. Gives the alert with its latest count of repeats. */
  forget(alert: Alert): Alert {
    const key = keyOf(alert);
    const latest = this.#recent.get(key);
    if (latest?.uid !== alert.uid) return alert;
    this.#recent.delete(key);
    return latest;
  }

  /** Counts a new alert, and gives the app's number in this minute. */
  count(app: string, now: number): number {
    if (Math.abs(now - this.#minuteStart) >= MINUTE_MS) {
      this.#minuteStart = now;
      this.#counts.clear();
    }
    const count = (this.#counts.get(app) ?? 0) + 1;
    this.#counts.set(app, count);
    return count;
  }
}
