// Writes until it is killed, and prints the number of each batch once that is acknowledged.
import { writeSync } from 'node:fs';
import { entity, Type } from '@caravan/sdk';
import { Engine } from '../src/engine.ts';

export const Half = entity({
  name: 'half',
  version: 1,
  key: 'id',
  fields: Type.Object({ id: Type.Integer(), filler: Type.String() }),
});

export async function writeLoad(backend, first: number) {
  await backend.probe();
  const engine = await Engine.start(backend, { find() {} }, console);
  const dao = await engine
    .storeFor({ app: { id: 'app' }, scope: { defer() {} }, excuse: (work) => work })
    .open(Half);
  let next = first;
  const writer = async () => {
    while (next < first + 10_000) {
      const id = next++;
      await dao.batch([id, -id].map((half) => ({ put: { id: half, filler: 'x'.repeat(5000) } })));
      writeSync(1, `${id}\n`);
    }
  };
  await Promise.all(Array.from({ length: 8 }, writer));
}
