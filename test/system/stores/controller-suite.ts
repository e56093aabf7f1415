import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { addAlerts, alertsUrl, countAlerts } from '../../support/alert-store.ts';
import { caravan } from '../../support/command.ts';
import { ADMIN, startController } from '../../support/controller.ts';
import { throughFault, working } from './faults.ts';

/** The real process on Cassandra. */
export function controllerSuite(server) {
  const onCassandra = () => ({ ...server().env, CARAVAN_CASSANDRA_KEYSPACE: 'live' });
  const alertsOf = async ({ rest }) => (await rest.get(alertsUrl(rest, '?limit=1000'))).body.rows;

  async function restore(target, source) {
    const zip = join(source.folder, 'backup.zip');
    const env = { CARAVAN_HOME: join(source.folder, 'home'), CARAVAN_PASSWORD: ADMIN.password };
    for (const args of [
      ['login', source.origin],
      ['backup', zip],
      ['login', target.origin],
      ['restore', zip],
    ])
      expect(await caravan(args, { env })).toMatchObject({ code: 0 });
    target.rest = await target.anonymous.login(ADMIN.user, ADMIN.password);
    const alerts = await alertsOf(source);
    await expect.poll(() => alertsOf(target)).toEqual(alerts);
  }

  test('is restored from a backup of one on SQLite, and the other way round', async () => {
    const [embedded, shared] = await Promise.all([working({}), startController({ env: onCassandra() })]);
    onTestFinished(() => shared.close());
    await addAlerts(embedded.rest, 300);
    await restore(shared, embedded);
    await addAlerts(shared.rest, 200);
    await restore(embedded, shared);
    expect(await countAlerts(embedded.rest)).toBe(500);
    await shared.stop();
  });

  test('has its store moved to Cassandra and back', async () => {
    const controller = await working({});
    await addAlerts(controller.rest, 30);
    const alerts = await alertsOf(controller);
    const move = (...args) =>
      caravan(['store', 'move', '--data', controller.dataDir, '--to', ...args], { env: onCassandra() });
    expect((await move('cassandra')).stderr).toContain('is using the data folder');
    await controller.stop();
    expect(await move('cassandra', '--replace')).toMatchObject({ code: 0 });
    expect((await move('sqlite')).stderr).toContain('--replace');
    expect(await move('sqlite', '--replace')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Copied'),
    });
    await controller.start();
    expect(await alertsOf(controller)).toEqual(alerts);
  });

  test('forwards packets while Cassandra is frozen or dead, loses nothing, and recovers', async () => {
    const controller = await working(onCassandra());
    const signal = (name) => () => process.kill(server().pid, name);
    onTestFinished(signal('SIGCONT'));
    expect((await throughFault(controller, signal('SIGSTOP'), signal('SIGCONT'))).code).toBe(
      'store-unreachable',
    );
    const refusal = await throughFault(controller, () => server().stop('SIGKILL'), server().start);
    expect(refusal.message).toContain(`Cannot reach Cassandra at ${server().contact}`);
  });
}
