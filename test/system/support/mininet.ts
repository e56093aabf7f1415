import { readFile } from 'node:fs/promises';
import { attempt, type Command, type Daemon, run, startDaemon } from './command.ts';
import { type Agent, type Host, type Layout, startAgent } from './mininet-agent.ts';
import type { Needs } from './needs.ts';
import { type OpenFlowVersion, OpenVSwitch, openVSwitchNeeds, PROTOCOLS } from './open-vswitch.ts';
import type { Topology } from './topology.ts';

export const mininetNeeds: Needs = {
  debian: [...(openVSwitchNeeds.debian ?? []), 'mininet', 'ethtool', 'fping', 'iputils-ping'],
};

/** Defaults for switches that do not have their own. */
export interface NetworkOptions {
  /** 1.3 unless given. */
  version?: OpenFlowVersion;
  /** Such as `tcp:127.0.0.1:6653`. */
  controllers: readonly string[];
}

export interface PingOptions {
  /** All hosts unless given. */
  hosts?: readonly string[];
  /** Echo requests per pair, at most. The first waits 500 ms, and each later one half as long again. */
  attempts?: number;
}

/** Ordered pairs, written as `h1>h2`. */
export interface PingResult {
  reached: string[];
  lost: string[];
}

/** A Mininet network on a private Open vSwitch. It needs the namespaces that `runIsolated` makes. */
export class Mininet {
  private constructor(
    readonly ovs: OpenVSwitch,
    private readonly agent: Agent,
    /** Kept up to date as the network changes. */
    public layout: Layout,
  ) {}

  /** Resolves once the network is built; its switches may not have connected yet. */
  static async start(topology: Topology, defaults: NetworkOptions): Promise<Mininet> {
    const switches = topology.switches.map((spec) => ({
      ...spec,
      protocols: PROTOCOLS[spec.version ?? defaults.version ?? '1.3'],
      controllers: spec.plain ? [] : (spec.controllers ?? defaults.controllers),
    }));
    const ovs = await OpenVSwitch.start();
    const network = new Mininet(ovs, startAgent(ovs.env), { hosts: [], switches: [], links: [] });
    try {
      await network.change('build', { ...topology, switches });
      return network;
    } catch (error) {
      await network.stop();
      throw error;
    }
  }

  private async change(method: string, ...args: unknown[]): Promise<void> {
    this.layout = await this.agent.request(method, ...args);
  }

  host(name: string): Host {
    return named(this.layout.hosts, name);
  }

  /** A switch's dpid as the REST API writes it: `00:00:00:00:00:00:00:01`. */
  dpid(name: string): string {
    return named(this.layout.switches, name).dpid.replace(/..(?!$)/g, '$&:');
  }

  /** The port by which a switch reaches its neighbour. */
  port(name: string, neighbour: string): number {
    for (const [a, b] of this.layout.links) {
      if (a.node === name && b.node === neighbour) return a.port;
      if (b.node === name && a.node === neighbour) return b.port;
    }
    throw new Error(`There is no link between ${name} and ${neighbour}`);
  }

  private on(host: string, command: Command): Command {
    return ['nsenter', '--net', '--target', String(this.host(host).pid), ...command];
  }

  /** Runs a command on a host and returns its output; it rejects if the command fails. */
  run(host: string, command: Command): Promise<string> {
    return run(this.on(host, command));
  }

  /** Starts a server, a capture or a continuous ping on a host. The caller stops it. */
  startDaemon(host: string, command: Command): Promise<Daemon> {
    return startDaemon(this.on(host, command));
  }

  /** Pings every ordered pair of hosts at once. */
  async pingAll({ hosts, attempts = 3 }: PingOptions = {}): Promise<PingResult> {
    const members = hosts?.map((name) => this.host(name)) ?? this.layout.hosts;
    const result: PingResult = { reached: [], lost: [] };
    const fping = ['fping', '--alive', '--interval=1', '--timeout=500', `--retry=${attempts - 1}`] as const;
    await Promise.all(
      members.map(async (from) => {
        const others = members.filter((to) => to !== from);
        const ping = await attempt(this.on(from.name, [...fping, ...others.map((to) => to.ip)]));
        // Code 1 says that some were lost; anything else must not pass for a lost ping.
        if (ping.code !== 0 && (ping.code !== 1 || ping.stderr.includes('nsenter'))) {
          throw new Error(`Could not ping from ${from.name}: ${ping.stderr}`);
        }
        const alive = new Set(ping.stdout.split('\n'));
        for (const to of others)
          result[alive.has(to.ip) ? 'reached' : 'lost'].push(`${from.name}>${to.name}`);
      }),
    );
    return { reached: result.reached.sort(), lost: result.lost.sort() };
  }

  /** Empties every host's ARP and neighbour cache, failed look-ups included. */
  async forgetNeighbours(): Promise<void> {
    await Promise.all(this.layout.hosts.map(({ name }) => this.run(name, ['ip', 'neigh', 'flush', 'all'])));
  }

  /** Frames sent on all switch ports so far. A broadcast storm shows here. */
  async framesSent(): Promise<number> {
    const switches = new Set(this.layout.switches.map(({ name }) => name));
    const ends = this.layout.links.flat().filter(({ node }) => switches.has(node));
    const counts = await Promise.all(
      ends.map((end) => readFile(`/sys/class/net/${end.interface}/statistics/tx_packets`, 'utf8')),
    );
    return counts.reduce((sum, count) => sum + Number(count), 0);
  }

  /** Changes every link between two nodes, or one of several parallel links by its index. */
  setLink(a: string, b: string, state: 'up' | 'down', index?: number): Promise<void> {
    return this.change('set_link', a, b, state, index ?? null);
  }

  /** As in a power cut: the switch loses its flows and connections, and its links go down. */
  stopSwitch(name: string): Promise<void> {
    return this.change('stop_switch', name);
  }

  startSwitch(name: string): Promise<void> {
    return this.change('start_switch', name);
  }

  /** Plugs a host into a new port of a switch. The host does not announce the move. */
  moveHost(name: string, toSwitch: string): Promise<void> {
    return this.change('move_host', name, toSwitch);
  }

  async stop(): Promise<void> {
    await this.agent.stop();
    await this.ovs.stop();
  }
}

function named<T extends { name: string }>(nodes: T[], name: string): T {
  const node = nodes.find((candidate) => candidate.name === name);
  if (!node) throw new Error(`"${name}" is none of ${nodes.map((known) => known.name).join(', ')}`);
  return node;
}
