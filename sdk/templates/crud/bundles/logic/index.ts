import { randomUUID } from 'node:crypto';
import { CaravanError, component, entity, Serial, Store } from '@caravan/sdk';
import { $Subject$Service } from '$id$.api';
import { $Subject$Record } from '$id$.model';

const stored = entity({
  name: '$subject$',
  // Raise this, and add a migration, when stored rows no longer fit the fields.
  version: 1,
  key: 'id',
  fields: $Subject$Record,
  indexes: { byName: { sort: 'name' } },
});

export default component({
  name: 'logic',
  provides: $Subject$Service,
  needs: { store: Store },
  async activate({ store }, { log }): Promise<$Subject$Service> {
    const rows = await store.open(stored);
    // A change checks and then writes, so changes take turns.
    const changes = new Serial();

    async function get(id: string): Promise<$Subject$Record> {
      const row = await rows.get(id);
      if (row) return row;
      throw new CaravanError('not-found', 'unknown-id', `There is no $words$ with the id ${id}.`);
    }

    async function save(row: $Subject$Record): Promise<$Subject$Record> {
      const [namesake] = (await rows.find({ where: { name: row.name } })).rows;
      if (namesake && namesake.id !== row.id)
        throw new CaravanError('conflict', 'name-taken', `Another $words$ is named ${row.name}.`);
      await rows.put(row);
      log.info(`Saved ${row.name}`);
      return row;
    }

    return {
      list: ({ limit, mark }) => rows.find({ sort: 'name', limit, mark }),
      get,
      create: (fields) => changes.run(() => save({ ...fields, id: randomUUID() })),
      update: (id, fields) => changes.run(async () => save({ ...fields, id: (await get(id)).id })),
      remove: (id) => changes.run(async () => rows.delete((await get(id)).id)),
    };
  },
});
