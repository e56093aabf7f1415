import { type Disposable, token } from '@caravan/kernel/model';

export type AlertSeverity = 'INFO' | 'WARNING' | 'CRITICAL';

export interface NewAlert {
  /** Up to 100 letters, digits, `_`, `.` and `-`. A topic that nobody has declared is made on the spot. */
  readonly topic: string;
  readonly severity: AlertSeverity;
  /** Cut to 2,000 characters. */
  readonly description: string;
  /** What it is about, such as a dpid or an app's id. Cut to 255 characters. */
  readonly subject?: string;
}

export interface Alert extends NewAlert {
  readonly uid: string;
  /** The controller that raised it. */
  readonly systemUid: string;
  /** The app that raised it. */
  readonly app: string;
  /** Milliseconds since the epoch. */
  readonly time: number;
  /** True until somebody acknowledges it. */
  readonly active: boolean;
  /** How many equal alerts were folded into this one. */
  readonly repeats: number;
}

/** Tells operators what needs their attention. Bind it with `optional`. */
export interface Alerts {
  /** Declares a topic. It lasts, so that listeners can name it while its app is stopped. */
  topic(name: string, description: string): void;
  /**
   * Returns at once and never throws: while the store is down the alert waits in memory, and a malformed one
   * is logged. An equal alert soon after is counted in `repeats`, and nobody is told again.
   */
  raise(alert: NewAlert): void;
  /** Hears of each new alert of these topics (default: all), shortly after `raise` has returned. */
  listen(listener: (alert: Alert) => unknown, topics?: readonly string[]): Disposable;
}

export const Alerts = token<Alerts>('caravan.alerts');
