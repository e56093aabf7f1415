import { Controller } from '../../support/controller.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { type Cassandra, cassandraNeeds, startCassandra } from '../support/cassandra.ts';
import { makeCredentials } from '../support/certificates.ts';
import { EtcdCluster, etcdNeeds } from '../support/etcd.ts';
import { formTeam } from '../support/form-team.ts';
import { mininetNeeds } from '../support/mininet.ts';
import type { Needs } from '../support/needs.ts';
import { createHosts, OUTSIDE, removeHosts, type TeamHost } from './hosts.ts';

export const teamNeeds: readonly Needs[] = [
  etcdNeeds,
  cassandraNeeds,
  mininetNeeds,
  { debian: ['nftables', 'procps'] },
];

export interface Member {
  readonly host: TeamHost;
  readonly controller: Controller;
}

/**
 * Machines that each run a controller, the first three also a member of etcd, beside one Cassandra. All their
 * traffic is encrypted. The controllers are made but not started.
 */
export class Testbed {
  private constructor(
    readonly members: readonly Member[],
    readonly etcd: EtcdCluster,
    readonly cassandra: Cassandra,
    private readonly removeFolder: () => void,
  ) {}

  static async start(size = 3, etcdFlags: readonly string[] = []): Promise<Testbed> {
    const hosts = await createHosts(size);
    const folder = scratchFolder();
    const credentials = await makeCredentials(folder.path, [
      ...hosts.map(({ address }) => address),
      '127.0.0.1',
    ]);
    const etcd = new EtcdCluster(folder.path, hosts.slice(0, 3), credentials, etcdFlags);
    const [cassandra] = await Promise.all([startCassandra({ address: OUTSIDE, secure: true }), etcd.start()]);
    const members = hosts.map((host) => {
      const env = {
        ...cassandra.env,
        CARAVAN_BIND: host.address,
        CARAVAN_PORT: '8443',
        CARAVAN_OPENFLOW_PORT: '6653',
        // Each prefers the etcd member on its own machine.
        CARAVAN_ETCD: [...etcd.urls.slice(host.index), ...etcd.urls.slice(0, host.index)].join(),
        CARAVAN_ETCD_CA: credentials.ca,
        CARAVAN_ETCD_CERT: credentials.cert,
        CARAVAN_ETCD_KEY: credentials.key,
      };
      return { host, controller: new Controller({ env, prefix: host.prefix }) };
    });
    return new Testbed(members, etcd, cassandra, folder.remove);
  }

  /** Starts every controller, and makes a team of them. */
  async form(): Promise<void> {
    await formTeam(this.members.map(({ controller, host }) => ({ controller, address: host.address })));
  }

  /** For a switch to connect to. */
  get targets(): string[] {
    return this.members.map(({ host }) => `tcp:${host.address}:6653`);
  }

  async close(): Promise<void> {
    for (const { controller } of this.members) await controller.close();
    await this.etcd.kill();
    await this.cassandra.close();
    await removeHosts(this.members.map(({ host }) => host));
    this.removeFolder();
  }
}

/** The body of `POST /team` and `PUT /team`. */
export function teamOf(members: readonly Member[]): object {
  return { team: { ip: '10.77.0.100', members: members.map(({ host }) => ({ ip: host.address })) } };
}
