import type { Apps, RequestTotals } from '@caravan/sdk';

interface Tally {
  requests: number;
  milliseconds: number;
}

/** Counts requests by app and by the first digit of their status. */
export class Traffic {
  readonly #byApp = new Map<string | undefined, Tally[]>();

  count(app: string | undefined, status: number, milliseconds: number): void {
    let tallies = this.#byApp.get(app);
    if (!tallies) {
      tallies = Array.from({ length: 6 }, () => ({ requests: 0, milliseconds: 0 }));
      this.#byApp.set(app, tallies);
    }
    const tally = tallies[Math.floor(status / 100)];
    if (!tally) return;
    tally.requests++;
    tally.milliseconds += milliseconds;
  }

  statistics(apps: Pick<Apps, 'find'>): RequestTotals[] {
    for (const app of this.#byApp.keys()) if (app !== undefined && !apps.find(app)) this.#byApp.delete(app);
    return [...this.#byApp].flatMap(([app, tallies]) =>
      tallies.flatMap((tally, digit) => (tally.requests > 0 ? { app, status: `${digit}xx`, ...tally } : [])),
    );
  }
}
