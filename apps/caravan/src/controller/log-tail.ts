import type { Consumer, Disposable, LogLine } from '@caravan/sdk';

const MAX_LINES = 1000;
const MAX_CHARACTERS = 256 * 1024;
const MAX_APPS = 100;

class Ring {
  readonly lines: LogLine[] = [];
  #characters = 0;

  add(line: LogLine): void {
    this.lines.push(line);
    this.#characters += line.json.length;
    while (this.lines.length > MAX_LINES || this.#characters > MAX_CHARACTERS)
      this.#characters -= this.lines.shift()?.json.length ?? 0;
  }
}

/** The latest lines, kept for each app apart, so that a talkative app does not push out another's. */
export class LogTail {
  readonly #all = new Ring();
  /** The app that logged last comes last. */
  readonly #byApp = new Map<string, Ring>();
  readonly #followers = new Set<(line: LogLine) => void>();
  /** Starts at the time in microseconds, so that a reader's position still holds after a restart. */
  #sequence = Date.now() * 1000;

  add(written: Omit<LogLine, 'sequence'>): void {
    const line = { ...written, sequence: ++this.#sequence };
    this.#all.add(line);
    if (line.app !== undefined) this.#ringOf(line.app).add(line);
    // Later, because a follower may itself log.
    for (const follower of this.#followers) setImmediate(follower, line);
  }

  recent(app?: string): LogLine[] {
    return [...((app === undefined ? this.#all : this.#byApp.get(app))?.lines ?? [])];
  }

  follow(consumer: Consumer, listener: (line: LogLine) => void): Disposable {
    const follower = (line: LogLine): void => {
      try {
        if (this.#followers.has(follower)) consumer.run(() => listener(line));
      } catch (error) {
        // Reporting a fault writes a line, which would fail in the same way.
        this.#followers.delete(follower);
        consumer.fault(error);
      }
    };
    this.#followers.add(follower);
    return consumer.scope.defer(() => this.#followers.delete(follower));
  }

  #ringOf(app: string): Ring {
    const ring = this.#byApp.get(app) ?? new Ring();
    this.#byApp.delete(app);
    this.#byApp.set(app, ring);
    const [quietest] = this.#byApp.keys();
    if (quietest !== undefined && this.#byApp.size > MAX_APPS) this.#byApp.delete(quietest);
    return ring;
  }
}
