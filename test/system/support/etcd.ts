import { join } from 'node:path';
import type { Credentials } from './certificates.ts';
import { attempt, type Command, type Daemon, run, startDaemon } from './command.ts';
import type { Needs } from './needs.ts';

export const etcdNeeds: Needs = { debian: ['etcd-server', 'etcd-client', 'openssl'] };

export interface EtcdNode {
  readonly address: string;
  /** What to run it under, such as `ip netns exec NAME`. */
  readonly prefix?: readonly string[];
}

/** Real etcd members, on the standard ports of their addresses, that demand client certificates. */
export class EtcdCluster {
  readonly urls: string[];
  readonly #daemons = new Map<number, Daemon>();

  constructor(
    private readonly folder: string,
    private readonly nodes: readonly EtcdNode[],
    private readonly credentials: Credentials,
    private readonly moreFlags: readonly string[] = [],
  ) {
    this.urls = nodes.map(({ address }) => `https://${address}:2379`);
  }

  /** Starts the members that are not running, or only the given ones, and waits for a quorum. */
  async start(members = [...this.nodes.keys()]): Promise<void> {
    const stopped = members.filter((index) => !this.#daemons.has(index));
    for (const index of stopped) this.#daemons.set(index, await startDaemon(this.#command(index)));
    for (const index of stopped) {
      const healthy = async (): Promise<boolean> =>
        (await attempt(this.#etcdctl(index, ['endpoint', 'health']))).code === 0;
      await this.#daemons.get(index)?.waitUntil(healthy);
    }
  }

  async kill(members = [...this.nodes.keys()]): Promise<void> {
    for (const index of members) {
      await this.#daemons.get(index)?.stop('SIGKILL');
      this.#daemons.delete(index);
    }
  }

  etcdctl(index: number, ...args: string[]): Promise<string> {
    return run(this.#etcdctl(index, args));
  }

  #etcdctl(index: number, args: readonly string[]): Command {
    const { ca, cert, key } = this.credentials;
    return this.#under(
      index,
      'etcdctl',
      `--endpoints=${this.urls[index]}`,
      `--cacert=${ca}`,
      `--cert=${cert}`,
      `--key=${key}`,
      ...args,
    );
  }

  #command(index: number): Command {
    const { ca, cert, key } = this.credentials;
    const peerUrls = this.nodes.map(({ address }) => `https://${address}:2380`);
    const tls = [`cert-file=${cert}`, `key-file=${key}`, `trusted-ca-file=${ca}`, 'client-cert-auth'];
    return this.#under(
      index,
      ...[
        'etcd',
        `--name=e${index}`,
        `--data-dir=${join(this.folder, `etcd-${index}`)}`,
        '--logger=zap',
        '--log-level=error',
      ],
      ...[`--listen-client-urls=${this.urls[index]}`, `--advertise-client-urls=${this.urls[index]}`],
      ...[`--listen-peer-urls=${peerUrls[index]}`, `--initial-advertise-peer-urls=${peerUrls[index]}`],
      ...[`--initial-cluster=${peerUrls.map((url, at) => `e${at}=${url}`).join(',')}`, '--pre-vote'],
      ...this.moreFlags,
      ...tls.flatMap((flag) => [`--${flag}`, `--peer-${flag}`]),
    );
  }

  #under(index: number, ...words: string[]): Command {
    return [...(this.nodes[index]?.prefix ?? []), ...words] as unknown as Command;
  }
}
