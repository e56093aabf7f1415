import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Connection, Statement } from './connection.ts';

/** Statements on one partition key, which Cassandra applies as one. */
export type Mutation = readonly Statement[];

/** Each statement's text is stored once, and named by its number. */
function pack(mutation: Mutation): string {
  const texts = [...new Set(mutation.map(([cql]) => cql))];
  return JSON.stringify([texts, mutation.map(([cql, ...values]) => [texts.indexOf(cql), ...values])]);
}

function unpack(packed: string): Mutation {
  const [texts, statements]: [string[], [number, ...unknown[]][]] = JSON.parse(packed);
  return statements.map(([text, ...values]) => [texts[text] as string, ...values]);
}

/** Lets the event loop turn between items. It ends only when all have, so that nothing runs on unseen. */
async function forEachPaced<T>(
  items: readonly T[],
  start: (item: T, at: number) => Promise<unknown>,
): Promise<void> {
  const failures: unknown[] = [];
  const started: Promise<unknown>[] = [];
  for (const [at, item] of items.entries()) {
    started.push(start(item, at).catch((error) => failures.push(error)));
    await nextTurn();
  }
  await Promise.all(started);
  if (failures.length > 0) throw failures[0];
}

/**
 * All-or-nothing writes that are too large for Cassandra's batch log. The whole is stored first, so that
 * whoever finds it can finish it. One that was not stored whole has not been begun.
 */
export class Intents {
  readonly #running = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly self: string,
  ) {}

  async apply(mutations: readonly Mutation[]): Promise<void> {
    const id = `${this.self}/${randomUUID()}`;
    const insert = 'INSERT INTO @intents (id, part, parts, statements) VALUES (?, ?, ?, ?)';
    this.#running.add(id);
    try {
      await forEachPaced(mutations, (mutation, part) =>
        this.connection.run([insert, id, part, mutations.length, pack(mutation)]),
      );
      await this.#finish(id, mutations);
    } finally {
      this.#running.delete(id);
    }
  }

  /** Finishes ours that failed, and those of controllers that are gone. */
  async replay(others: () => Promise<string[]>): Promise<void> {
    for await (const { id } of this.connection.pages(['SELECT DISTINCT id FROM @intents'])) {
      if (this.#running.has(id) || (await others()).includes(id.slice(0, id.lastIndexOf('/')))) continue;
      const parts = await this.connection.run(['SELECT parts, statements FROM @intents WHERE id = ?', id]);
      const whole = parts.length === parts[0]?.parts;
      await this.#finish(id, whole ? parts.map((part) => unpack(part.statements)) : []);
    }
  }

  async #finish(id: string, mutations: readonly Mutation[]): Promise<void> {
    await forEachPaced(mutations, (mutation) => this.connection.batch(mutation));
    // Far ahead, so that it also holds against a writer whose clock is.
    await this.connection.run([
      'DELETE FROM @intents USING TIMESTAMP ? WHERE id = ?',
      Number.MAX_SAFE_INTEGER,
      id,
    ]);
  }
}
