import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Alert, all, type NewDatabase, startStore } from './support.ts';

// Few letters, so that values collide; among them every one that the encoding treats specially.
const letters = ['a', 'b', '\0', '\x01', '\x02', '\x03', 'é', '\ud7ff', '\uffff', '😀', '\u{10ffff}'];
const text = fc.string({ unit: fc.constantFrom(...letters), maxLength: 2 });
const topic = fc.oneof(fc.constantFrom('', 'a', 'a\0'), text);
const time = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.double({ noNaN: true, noDefaultInfinity: true }));
const maybe = (value) => fc.option(value, { nil: undefined });
const row = fc.record({ id: text, topic: maybe(topic), time: maybe(time), seen: maybe(fc.boolean()) });
const batch = fc.array(
  fc.oneof({ arbitrary: fc.record({ put: row }), weight: 4 }, fc.record({ delete: text })),
  {
    maxLength: 30,
    size: 'max',
  },
);
const oneOf = (value) => fc.oneof(value, fc.record({ in: fc.array(value, { maxLength: 4 }) }));
const bounds = (value) => fc.record({ gt: value, gte: value, lt: value, lte: value }, { requiredKeys: [] });
const any = (value) => maybe(fc.oneof(oneOf(value), bounds(value)));
const anyText = (value) => fc.oneof(any(value), fc.record({ startsWith: value }));
const form = (sort, where) =>
  fc.record({
    sort: fc.constant(sort),
    where: fc.record(where),
    descending: fc.boolean(),
    limit: fc.integer({ min: 1, max: 6 }),
  });
const query = fc.oneof(
  form('id', { id: anyText(text) }),
  form('time', { time: any(time) }),
  form('topic', { topic: anyText(topic) }),
  form('time', { topic: oneOf(topic), time: any(time) }),
  form('id', { seen: oneOf(fc.boolean()), topic: oneOf(topic), id: anyText(text) }),
);

function compare(a, b) {
  if (a === undefined || b === undefined) return Number(a !== undefined) - Number(b !== undefined);
  return typeof a === 'string' ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : Math.sign(a - b);
}

const HOLDS = {
  in: (value, set) => set.includes(value),
  gt: (value, bound) => compare(value, bound) > 0,
  gte: (value, bound) => compare(value, bound) >= 0,
  lt: (value, bound) => compare(value, bound) < 0,
  lte: (value, bound) => compare(value, bound) <= 0,
  startsWith: (value, prefix) => value.startsWith(prefix),
};

function matches(value, condition) {
  if (condition === undefined) return true;
  if (typeof condition !== 'object') return value === condition;
  return Object.entries(condition).every(
    ([name, operand]) => value !== undefined && HOLDS[name](value, operand),
  );
}

function apply(model, writes) {
  for (const write of writes)
    if ('put' in write) model.set(write.put.id, JSON.parse(JSON.stringify(write.put)));
    else model.delete(write.delete);
}

async function expectSame(dao, model, { where, sort, descending, limit }) {
  const expected = [...model.values()]
    .filter((stored) => Object.entries(where).every(([field, wanted]) => matches(stored[field], wanted)))
    .sort((a, b) => (descending ? -1 : 1) * (compare(a[sort], b[sort]) || compare(a.id, b.id)));
  let mark: string | undefined;
  let at = 0;
  do {
    const page = await dao.find({ where, sort, descending, limit, mark });
    expect(page.rows).toEqual(expected.slice(at, at + limit));
    at += limit;
    mark = page.next;
    expect(mark !== undefined).toBe(at < expected.length);
  } while (mark);
  expect(await dao.count(where)).toBe(expected.length);
}

/** Checks a back end against a Map that is filtered and sorted in the plainest way. */
export function modelSuite(newDatabase: NewDatabase, numRuns = 60) {
  test('agrees with a simple model through writes, queries, and upgrades kept or undone', async () => {
    const rig = await startStore(newDatabase);
    let revisions = 1;
    const step = fc.record({
      batches: fc.array(batch, { minLength: 1, maxLength: 3 }),
      upgrade: fc.constantFrom('none', 'none', 'kept', 'undone'),
      queries: fc.array(query, { minLength: 8, maxLength: 8 }),
    });
    const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 3 }), async (steps) => {
      const model = new Map();
      const cleaner = await rig.run().open(Alert);
      await cleaner.batch((await all(cleaner.scan())).map(({ id }) => ({ delete: id })));
      for (const { batches, upgrade, queries } of steps) {
        const revision = `r${++revisions}`;
        const app = upgrade === 'none' ? rig.run() : rig.run('app', revision, 'UPGRADING');
        const writer = await app.open(Alert);
        await Promise.all(batches.map((writes) => writer.batch(writes)));
        await app.stop();
        if (upgrade === 'kept') rig.committed.set('app', revision);
        if (upgrade !== 'undone') apply(model, batches.flat());
        const dao = await rig.run().open(Alert);
        for (const write of batches[0]) {
          const id = write.put?.id ?? write.delete;
          expect(await dao.get(id)).toEqual(model.get(id));
        }
        for (const asked of queries) await expectSame(dao, model, asked);
      }
    });
    await fc.assert(property, { numRuns });
  });
}
