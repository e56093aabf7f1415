import { Apps, component, type Health, messageOf, Store, Systems, setting, token } from '@caravan/sdk';
import { DAY_MS, HOUR_MS } from '../points.ts';
import { Collector } from '../service.ts';
import { Archive } from './archive.ts';
import { Chunk, StoredSeries } from './entities.ts';
import { writeBacklog } from './writer.ts';

export const History = token<Archive>('caravan.metrics.history');

export const history = component({
  name: 'history',
  provides: History,
  needs: { store: Store, collector: Collector, apps: Apps, systems: Systems },
  config: {
    'retention.days': setting.integer({
      default: 7,
      minimum: 1,
      maximum: 366,
      description: 'Days for which points are kept',
    }),
    'max.series': setting.integer({
      default: 20_000,
      minimum: 100,
      maximum: 100_000,
      description: 'The most stored series, with those of metrics that have been removed',
    }),
  },
  async activate({ store, collector, apps, systems }, context) {
    const { registry } = collector;
    const { backlog } = registry;
    const archive = new Archive(await store.open(StoredSeries), await store.open(Chunk), systems.self.uid);
    await archive.load();

    let problem: string | undefined;
    let dropped = 0;
    let trimmedAt = -Infinity;
    let last: Promise<unknown> = Promise.resolve();
    let waiting = false;

    /** Writing and deleting take turns. A store that is down costs health, and never the app. */
    function inTurn(work: () => Promise<string | undefined>): Promise<void> {
      const turn = last.then(work).catch((error) => `Points cannot be stored: ${messageOf(error)}`);
      last = turn;
      return turn.then((found) => {
        if (found && !problem) context.log.warn(found);
        problem = found;
      });
    }

    async function write(): Promise<string | undefined> {
      await writeBacklog(backlog, archive, context.config['max.series']);
      const lost = backlog.dropped - dropped;
      dropped = backlog.dropped;
      if (lost === 0) return undefined;
      return `${lost} points were dropped, because the store was down for long or max.series is reached.`;
    }

    async function trimAndWrite(): Promise<string | undefined> {
      const now = context.now();
      // Trimming comes first: it is what frees a full disk.
      if (Math.abs(now - trimmedAt) >= HOUR_MS) {
        await archive.trim(now - context.config['retention.days'] * DAY_MS, context.scope.signal);
        trimmedAt = now;
      }
      return write();
    }

    collector.onMinute = () => {
      if (waiting) return undefined;
      waiting = true;
      return inTurn(() => {
        waiting = false;
        return trimAndWrite();
      });
    };
    context.onModified(() => {
      trimmedAt = -Infinity;
    });
    context.onDeactivate(() => {
      collector.onMinute = undefined;
      registry.cutAll();
      return inTurn(write);
    });
    context.addHealthCheck((): Health => (problem ? { status: 'WARN', reason: problem } : { status: 'OK' }));
    apps.onEvent(async ({ type, app, purge }) => {
      if (type !== 'UNINSTALLED' || !purge) return;
      await inTurn(async () => {
        backlog.remove(backlog.list().filter(({ descriptor }) => descriptor.app === app.id));
        await archive.purge(app.id);
        return problem;
      });
    });
    return archive;
  },
});
