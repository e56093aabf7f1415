// npm run team [-- FLAGS]: a team of three on this machine, with its servers. The flags go to each `caravan start`.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { examplePath, exampleZip } from '../test/support/apps.ts';
import { Controller } from '../test/support/controller.ts';
import { scratchFolder } from '../test/support/scratch.ts';
import { cassandraNeeds, startCassandra } from '../test/system/support/cassandra.ts';
import { runMain } from '../test/system/support/catalog.ts';
import { makeCredentials } from '../test/system/support/certificates.ts';
import { EtcdCluster, etcdNeeds } from '../test/system/support/etcd.ts';
import { formTeam } from '../test/system/support/form-team.ts';
import { install } from '../test/system/support/needs.ts';

const MEMBERS = ['127.0.0.1', '127.0.0.2', '127.0.0.3'];
/** Not 127.0.0.1, where Debian's package starts an etcd of its own. */
const ETCD_NODES = ['127.0.0.11', '127.0.0.12', '127.0.0.13'];
const OPENFLOW_PORT = 6653;
const DOWN_SECONDS = 20;

interface Member {
  readonly address: string;
  readonly controller: Controller;
}

const password = process.env.CARAVAN_ADMIN_PASSWORD ?? randomBytes(12).toString('base64url');
const cleanUps: (() => unknown)[] = [];
const ending = new AbortController();

async function startTeam(): Promise<Member[]> {
  console.log('Starting etcd and Cassandra...');
  const folder = scratchFolder();
  cleanUps.push(folder.remove);
  const credentials = await makeCredentials(folder.path, ['127.0.0.1', ...ETCD_NODES]);
  const nodes = ETCD_NODES.map((address) => ({ address }));
  const etcd = new EtcdCluster(folder.path, nodes, credentials);
  cleanUps.push(() => etcd.kill());
  await etcd.start();
  ending.signal.throwIfAborted();
  const cassandra = await startCassandra();
  cleanUps.push(() => cassandra.close());
  ending.signal.throwIfAborted();

  console.log('Starting three controllers...');
  const members = MEMBERS.map((address) => {
    const env = {
      ...cassandra.env,
      CARAVAN_BIND: address,
      CARAVAN_PORT: '8443',
      CARAVAN_OPENFLOW_PORT: String(OPENFLOW_PORT),
      CARAVAN_ADMIN_PASSWORD: password,
      CARAVAN_TRUST: examplePath('signer.pub'),
      CARAVAN_ETCD: etcd.urls.join(),
      CARAVAN_ETCD_CA: credentials.ca,
      CARAVAN_ETCD_CERT: credentials.cert,
      CARAVAN_ETCD_KEY: credentials.key,
    };
    const controller = new Controller({ env, args: process.argv.slice(2) });
    cleanUps.push(() => controller.close());
    return { address, controller };
  });
  await formTeam(members);
  await members[0]?.controller.rest.deploy(exampleZip('team-counter'));
  return members;
}

function describe(members: readonly Member[]): string {
  const controllers = MEMBERS.map((address) => `--controller remote,ip=${address},port=${OPENFLOW_PORT}`);
  return `
The team is ready. Log in to any member as admin, with the password ${password}
${members.map(({ controller }) => `  ${controller.origin}/  (process ${controller.pid})`).join('\n')}

Give it a network:
  sudo mn --topo torus,3,3 ${controllers.join(' ')}

To see a failover, kill -9 one of the processes. It comes back after ${DOWN_SECONDS} s.
Ctrl-C ends everything and removes the data.`;
}

async function keepRunning({ address, controller }: Member): Promise<never> {
  const { signal } = ending;
  const interrupted = new Promise((resolve) => signal.addEventListener('abort', resolve));
  for (;;) {
    signal.throwIfAborted();
    await Promise.race([controller.ended, interrupted]);
    signal.throwIfAborted();
    console.log(`${address} has ended.`);
    await sleep(DOWN_SECONDS * 1000, undefined, { signal });
    await controller.start();
    console.log(`${address} is back, as process ${controller.pid}.`);
  }
}

await runMain(async () => {
  await install(etcdNeeds, cassandraNeeds);
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => ending.abort());
  try {
    const members = await startTeam();
    console.log(describe(members));
    await Promise.all(members.map(keepRunning));
  } catch (error) {
    if (!ending.signal.aborted) throw error;
  } finally {
    ending.abort();
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
  return true;
});
