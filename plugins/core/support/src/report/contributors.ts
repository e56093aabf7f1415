import { availableParallelism, release, totalmem, type } from 'node:os';
import { Apps, Configurations, component, SupportContributor, Systems } from '@caravan/sdk';

const mebibytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MiB`;

export const contributors = component({
  name: 'contributors',
  provides: { system: SupportContributor, apps: SupportContributor, config: SupportContributor },
  needs: { systems: Systems, apps: Apps, configurations: Configurations },
  activate: ({ systems, apps, configurations }) => ({
    system: {
      id: 'system',
      title: 'System',
      content: () => [
        ...systems
          .list()
          .map(
            ({ uid, version, address, role, status }) =>
              `Caravan ${version} at ${address}: ${uid}, ${role}, ${status}`,
          ),
        `Node ${process.version} on ${type()} ${release()} ${process.arch}`,
        `Machine: ${availableParallelism()} cores, ${mebibytes(totalmem())}`,
        `Memory: ${mebibytes(process.memoryUsage.rss())}, of which heap ${mebibytes(process.memoryUsage().heapUsed)}`,
        `Uptime: ${Math.round(process.uptime())} s`,
      ],
    },
    apps: {
      id: 'apps',
      title: 'Applications',
      content: () =>
        Promise.all(
          apps.list().map(async ({ id, version, state, failure }) => {
            const { status, reason = failure?.message } = await apps.health(id);
            return `${id} ${version}: ${state}, ${status}${reason ? ` (${reason})` : ''}`;
          }),
        ),
    },
    config: {
      id: 'config',
      title: 'Configuration that differs from the defaults',
      content: () =>
        configurations.list().flatMap(({ id, keys }) =>
          Object.entries(keys)
            .filter(([, key]) => key.overridden)
            .map(([name, key]) => `${id} ${name}: ${key.secret ? '(secret)' : key.value}`),
        ),
    },
  }),
});
