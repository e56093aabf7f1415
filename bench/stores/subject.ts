import { type DaoOf, entity, type RowOf, Type } from '@caravan/sdk';
import type { Backend } from '../../plugins/core/persistence/src/backend.ts';
import { Engine } from '../../plugins/core/persistence/src/engine.ts';

const Alert = entity({
  name: 'alert',
  version: 1,
  key: 'id',
  fields: Type.Object({ id: Type.String(), topic: Type.String(), time: Type.Number(), text: Type.String() }),
  indexes: { byTopic: { equal: ['topic'], sort: 'time' } },
});
export type Alert = RowOf<typeof Alert>;

export const PAGE_ROWS = 100;

export function alert(n: number): Alert {
  const id = `alert-${String(n).padStart(8, '0')}`;
  return { id, topic: `t${n % 10}`, time: n, text: `Link down between two switches, port ${n}` };
}

export const alerts = (from: number, count: number): Alert[] =>
  Array.from({ length: count }, (_, n) => alert(from + n));

/** What the DAO and a raw driver both do. A driver that answers at once is not made to wait. */
export interface Subject {
  get(id: string): Alert | undefined | Promise<Alert | undefined>;
  put(row: Alert): unknown;
  batch(rows: Alert[]): unknown;
  page(topic: string, from: number): Alert[] | Promise<Alert[]>;
  close(): unknown;
}

export async function daoOn(backend: Backend, name = 'alert'): Promise<Subject> {
  await backend.probe();
  if (backend.fault) throw backend.fault;
  const engine = await Engine.start(backend, { find: () => undefined }, console);
  const consumer = { app: { id: 'bench' }, scope: { defer() {} }, excuse: (work: unknown) => work };
  const dao: DaoOf<typeof Alert> = await engine.storeFor(consumer as never).open({ ...Alert, name });
  return {
    get: dao.get,
    put: dao.put,
    batch: (rows) => dao.batch(rows.map((put) => ({ put }))),
    page: async (topic, from) =>
      (await dao.find({ where: { topic, time: { gte: from } }, limit: PAGE_ROWS })).rows,
    close: () => backend.close(),
  };
}

export async function fill(subject: Subject, count: number, batchRows = 1000): Promise<void> {
  let next = 0;
  const writer = async (): Promise<void> => {
    while (next < count) {
      next += batchRows;
      await subject.batch(alerts(next - batchRows, batchRows));
    }
  };
  await Promise.all([writer(), writer(), writer()]);
}
