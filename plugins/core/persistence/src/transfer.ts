import { CaravanError, messageOf, type StoreRecord, Type } from '@caravan/sdk';
import { TypeCompiler } from '@sinclair/typebox/compiler';
import type { Change } from './backend.ts';
import {
  type Catalogue,
  changing,
  type Entry,
  type Generation,
  newerFormat,
  newGeneration,
  replaced,
} from './catalogue.ts';
import { putOf, type Row } from './layout.ts';
import { LIMITS } from './limits.ts';
import { EVERYTHING } from './ranges.ts';
import type { Snapshot } from './snapshots.ts';
import { parse, writeAll } from './tables.ts';

const FORMAT = 1;
const Name = Type.String({ minLength: 1, maxLength: 200 });
const StoredEntity = Type.Object({
  app: Name,
  name: Name,
  version: Type.Integer({ minimum: 1 }),
  key: Name,
  backup: Type.Optional(Type.Literal(false)),
  keyType: Type.Union([Type.Literal('string'), Type.Literal('number')]),
  indexes: Type.Array(
    Type.Object({ equal: Type.Array(Name, { maxItems: LIMITS.equalFields }), sort: Type.Optional(Name) }),
    { maxItems: LIMITS.indexes },
  ),
});
const AnyRecord = Type.Union([
  Type.Object({ type: Type.Literal('start'), format: Type.Integer({ minimum: 1 }) }),
  Type.Object({ type: Type.Literal('entity'), entity: StoredEntity }),
  Type.Object({ type: Type.Literal('row'), row: Type.Object({}) }),
  Type.Object({ type: Type.Literal('end'), rows: Type.Integer() }),
]);

export async function* exportStore(
  catalogue: Catalogue,
  snapshot: Snapshot,
  forBackup: boolean,
): AsyncGenerator<StoreRecord> {
  const entries = await catalogue.list();
  yield { type: 'start', format: FORMAT };
  let rows = 0;
  for (const { app, name, live, trial } of entries) {
    if (!live || (forBackup && live.layout.backup === false)) continue;
    const checkSteady = async (): Promise<void> => {
      const now = await catalogue.get(app, name);
      if (trial || now.trial || now.live?.table.id !== live.table.id)
        throw changing(`${app} is being upgraded or removed. Try again after.`);
    };
    yield { type: 'entity', entity: { app, ...live.layout } };
    for await (const bodies of snapshot.bodies(live.table)) {
      await checkSteady();
      for (const body of bodies) yield { type: 'row', row: parse<Row>(catalogue.backend, body) };
      rows += bodies.length;
    }
  }
  yield { type: 'end', rows };
}

function broken(problem: string): CaravanError {
  return new CaravanError(
    'invalid',
    'store-invalid-import',
    `Cannot import: ${problem}. The store is unchanged.`,
  );
}

/** Loads each entity into a table that is not live, and gives the entries that would make them so. */
async function load(catalogue: Catalogue, records: AsyncIterator<unknown>): Promise<Map<string, Entry>> {
  const checker = TypeCompiler.Compile(AnyRecord);
  const next = async (): Promise<StoreRecord> => {
    const { done, value } = await records.next();
    if (done) throw broken('the data is cut off');
    if (!checker.Check(value)) throw broken('a record is malformed');
    return value;
  };
  let record = await next();
  if (record.type !== 'start') throw broken('the data has no start record');
  if (record.format > FORMAT) throw newerFormat('The data to import', record.format, FORMAT);

  let rows = 0;
  async function* changes({ layout }: Generation): AsyncGenerator<Change> {
    for (record = await next(); record.type === 'row'; record = await next()) {
      if (typeof record.row[layout.key] !== layout.keyType) throw broken(`a "${layout.name}" row has no key`);
      rows++;
      yield putOf(layout, record.row);
    }
  }
  const loaded = new Map<string, Entry>();
  let stored = 0;
  for (record = await next(); record.type === 'entity'; ) {
    const { app, ...layout } = record.entity;
    const entry = await catalogue.get(app, layout.name);
    if (loaded.has(idOf(entry))) throw broken(`"${layout.name}" of ${app} appears twice`);
    const generation = newGeneration(layout);
    await catalogue.prepare(entry, generation);
    await writeAll(catalogue.backend, generation.table, changes(generation));
    stored += await catalogue.backend.count(generation.table, EVERYTHING);
    loaded.set(idOf(entry), replaced(entry, generation));
  }
  if (record.type !== 'end' || record.rows !== rows || stored !== rows)
    throw broken('rows are missing or repeated');
  if (!(await records.next()).done) throw broken('records follow the end');
  return loaded;
}

function idOf({ app, name }: Entry): string {
  return JSON.stringify([app, name]);
}

export async function importStore(
  catalogue: Catalogue,
  source: AsyncIterable<StoreRecord> | Iterable<StoreRecord>,
): Promise<void> {
  const records = (async function* () {
    yield* source;
  })();
  try {
    const loaded = await load(catalogue, records);
    const entries = await catalogue.list();
    if (entries.length > LIMITS.batchWrites) throw broken(`there are over ${LIMITS.batchWrites} entities`);
    await catalogue
      .save(...entries.map((entry) => loaded.get(idOf(entry)) ?? replaced(entry)))
      .catch((cause) => {
        const message = `${messageOf(cause)} The store holds either all of the old data or all of the new.`;
        throw new CaravanError('unavailable', 'store-import-unsure', message, { cause });
      });
  } finally {
    await records.return();
    // Unused tables only take space, and the next start sweeps them. The outcome above is what counts.
    await sweepAll(catalogue).catch(() => {});
  }
}

async function sweepAll(catalogue: Catalogue): Promise<void> {
  for (const { app, name } of await catalogue.list()) await catalogue.sweep(app, name);
}
