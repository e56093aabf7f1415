import { CaravanError, messageOf } from '@caravan/sdk';
import type { Backend, Change } from './backend.ts';
import type { Generation } from './catalogue.ts';
import type { Definition } from './definition.ts';
import type { Layout, Row } from './layout.ts';
import { EVERYTHING } from './ranges.ts';
import { pagesOf, parse, writeAll } from './tables.ts';

/** Refuses code that cannot take over the stored rows. */
export function checkSuccessor(app: string, stored: Layout, wanted: Layout): void {
  const subject = `The stored "${stored.name}" rows of ${app}`;
  if (stored.version > wanted.version)
    throw new CaravanError(
      'precondition',
      'store-data-newer',
      `${subject} are version ${stored.version}, and this code knows only version ${wanted.version}. ` +
        'Nothing was changed. Run the newer app, or uninstall it and purge its data.',
    );
  if (stored.version === wanted.version && (stored.key !== wanted.key || stored.keyType !== wanted.keyType))
    throw new CaravanError(
      'invalid',
      'store-invalid-entity',
      `${subject} have the ${stored.keyType} key "${stored.key}". To change it, raise the version and add a migration.`,
    );
}

/** Fills a new generation from an old one, which it only reads. */
export async function migrate(
  backend: Backend,
  from: Generation,
  to: Generation,
  definition: Definition,
  checkWanted: () => void,
): Promise<void> {
  const convert = definition.converter(from.layout.version);
  const failure = (problem: string, cause?: unknown): CaravanError =>
    new CaravanError(
      'failed',
      'store-migration-failed',
      `Cannot bring "${from.layout.name}" from version ${from.layout.version} to ${to.layout.version}, ` +
        `so its data is unchanged. ${problem}`,
      { cause },
    );
  const merged = (): CaravanError => failure('The migration gives several rows the same key.');
  let copied = 0;
  let rekeyed = false;
  for await (const page of pagesOf(backend, from.table)) {
    checkWanted();
    const changes = page.map(({ position, body }): Change => {
      const row = parse<Row>(backend, body);
      const id = row[from.layout.key];
      try {
        const change = convert(row);
        rekeyed ||= change.key !== position;
        return change;
      } catch (error) {
        throw failure(`Row ${JSON.stringify(id)}: ${messageOf(error)}`, error);
      }
    });
    if (new Set(changes.map(({ key }) => key)).size < changes.length) throw merged();
    await writeAll(backend, to.table, changes);
    copied += changes.length;
  }
  if (rekeyed && (await backend.count(to.table, EVERYTHING)) !== copied) throw merged();
}
