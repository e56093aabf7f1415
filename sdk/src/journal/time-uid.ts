import { randomUUID } from 'node:crypto';

const LATEST = 2 ** 48 - 1;
const MAX_COUNT = 0xfff;

function prefixOf(time: number): string {
  const hex = Math.min(Math.max(Math.floor(time), 0), LATEST)
    .toString(16)
    .padStart(12, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8)}`;
}

/** Makes version 7 UUIDs, which sort by time, and up to 4,096 of one millisecond in the order made. */
export class TimeUids {
  #time = -1;
  #count = 0;

  next(time: number): string {
    this.#count = time === this.#time ? Math.min(this.#count + 1, MAX_COUNT) : 0;
    this.#time = time;
    return `${prefixOf(time)}-7${this.#count.toString(16).padStart(3, '0')}${randomUUID().slice(18)}`;
  }
}

/** The range of the uids made from `start` to `end`, both included. */
export function uidsBetween(start = 0, end = LATEST): { gte: string; lt: string } {
  return { gte: prefixOf(start), lt: prefixOf(end + 1) };
}
