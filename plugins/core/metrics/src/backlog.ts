import type { MetricDescriptor } from '@caravan/sdk';
import type { Point } from './points.ts';

export interface Series {
  readonly descriptor: MetricDescriptor;
  readonly appName: string;
}

export interface Unstored extends Series {
  readonly point: Point;
  /** Rises with each point, so that a write can be repeated without counting twice. */
  readonly serial: number;
}

const MAX_POINTS = 100_000;

/** The points that are yet to be stored, oldest first. It bridges the time for which the store is down. */
export class Backlog {
  readonly #points = new Set<Unstored>();
  #serial = 0;
  /** How many points found no room. */
  dropped = 0;

  add({ descriptor, appName }: Series, point: Point): void {
    if (this.#points.size >= MAX_POINTS) this.dropped++;
    else this.#points.add({ descriptor, appName, point, serial: ++this.#serial });
  }

  list(): Unstored[] {
    return [...this.#points];
  }

  remove(points: Iterable<Unstored>): void {
    for (const point of points) this.#points.delete(point);
  }
}
