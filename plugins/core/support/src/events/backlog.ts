import { randomBytes } from 'node:crypto';
import { CaravanError } from '@caravan/sdk';
import { isName, NAME_RULE } from '../names.ts';

const MAX_DATA = 65_536;
const MAX_CHARACTERS = 4 * 1024 * 1024;

/** The stream's own events have this name. */
export const CONTROL_TOPIC = 'stream';

export interface Frame {
  readonly topic: string;
  readonly text: string;
}

/** The latest events, numbered from 1. Every client reads from here, so a slow one costs no memory of its own. */
export class Backlog {
  readonly readers = new Set<() => void>();
  /** Tells this process's ids from an earlier one's, or another controller's. */
  readonly #run = randomBytes(6).toString('hex');
  readonly #frames = new Map<number, Frame>();
  #characters = 0;
  #latest = 0;

  constructor(private readonly capacity = 5000) {}

  get latest(): number {
    return this.#latest;
  }

  publish(topic: string, data: object): void {
    if (!isName(topic) || topic === CONTROL_TOPIC)
      throw new CaravanError('invalid', 'bad-topic', `"${topic}" cannot name an event topic. ${NAME_RULE}`);
    const json: string | undefined = JSON.stringify(data);
    if (json === undefined || json.length > MAX_DATA)
      throw new CaravanError(
        'invalid',
        'bad-event',
        `An event must be JSON of up to ${MAX_DATA} characters.`,
      );
    const text = this.format(++this.#latest, topic, json);
    this.#frames.set(this.#latest, { topic, text });
    this.#characters += text.length;
    while (this.#frames.size > this.capacity || this.#characters > MAX_CHARACTERS) {
      const oldest = this.#latest - this.#frames.size + 1;
      this.#characters -= this.#frames.get(oldest)?.text.length ?? 0;
      this.#frames.delete(oldest);
    }
    for (const wake of this.readers) wake();
  }

  /** Undefined once it has been pushed out. */
  at(position: number): Frame | undefined {
    return this.#frames.get(position);
  }

  /** Undefined for an id that this process did not give. */
  positionOf(id: string): number | undefined {
    const [, run, digits] = /^(\w+)-(\d{1,15})$/.exec(id) ?? [];
    return run === this.#run && Number(digits) <= this.#latest ? Number(digits) : undefined;
  }

  format(position: number, topic: string, json: string): string {
    return `id: ${this.#run}-${position}\nevent: ${topic}\ndata: ${json}\n\n`;
  }
}
