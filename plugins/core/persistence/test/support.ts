import { join } from 'node:path';
import { entity, Type } from '@caravan/sdk';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../test/support/scratch.ts';
import type { Backend } from '../src/backend.ts';
import { Engine } from '../src/engine.ts';
import { SqliteBackend } from '../src/sqlite/sqlite-backend.ts';

/** Makes an empty database, and gives the function that makes a back end on it, as often as needed. */
export type NewDatabase = () => Promise<() => Backend> | (() => Backend);

export function testFolder() {
  const { path, remove } = scratchFolder();
  onTestFinished(remove);
  return path;
}

export const sqlite: NewDatabase = () => {
  const path = join(testFolder(), 'store.db');
  return () => new SqliteBackend(path);
};

export const Alert = entity({
  name: 'alert',
  version: 1,
  key: 'id',
  fields: Type.Object({
    id: Type.String(),
    topic: Type.Optional(Type.String()),
    time: Type.Optional(Type.Number()),
    seen: Type.Optional(Type.Boolean()),
    text: Type.Optional(Type.String()),
  }),
  indexes: {
    byTime: { sort: 'time' },
    byTopic: { equal: ['topic'], sort: 'time' },
    bySeen: { equal: ['seen', 'topic'] },
    topics: { sort: 'topic' },
  },
});

export async function all(rows) {
  const found = [];
  for await (const row of rows) found.push(row);
  return found;
}

export const code = (expected: string) => ({ code: expected });

/** The engine on a real back end, with the test in the app manager's place. */
export async function startStore(newDatabase: NewDatabase) {
  const connect = await newDatabase();
  const committed = new Map<string, string>();
  const apps = { find: (id) => ({ id, revision: committed.get(id) ?? 'r1' }) };
  const rig = {
    committed,
    backend: undefined as Backend,
    engine: undefined as Engine,
    /** Nothing is settled or unwound first, as in a crash. */
    async restart() {
      await rig.backend?.close();
      rig.backend = connect();
      await rig.backend.probe();
      rig.engine = await Engine.start(rig.backend, apps, { warn() {} });
    },
    run(id = 'app', revision = committed.get(id) ?? 'r1', state = 'ACTIVE') {
      const cleanups = [];
      const scope = { defer: (cleanup) => cleanups.push(cleanup) };
      const store = rig.engine.storeFor({ app: { id, revision, state }, scope, excuse: (work) => work });
      return { open: store.open, stop: () => Promise.all(cleanups.map((cleanup) => cleanup())) };
    },
    event: (type, id = 'app', purge = false) => rig.engine.onAppEvent({ type, app: apps.find(id), purge }),
  };
  await rig.restart();
  onTestFinished(() => rig.backend.close());
  return rig;
}
