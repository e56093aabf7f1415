import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Daemon, run, startDaemon } from './command.ts';
import type { Needs } from './needs.ts';

export const openVSwitchNeeds: Needs = { debian: ['openvswitch-switch'] };

export type OpenFlowVersion = '1.0' | '1.3';

/** Open vSwitch's names for the versions. */
export const PROTOCOLS: Record<OpenFlowVersion, string> = { '1.0': 'OpenFlow10', '1.3': 'OpenFlow13' };

/** One switch's connection to one controller, as the switch saw it. */
export interface Connection {
  switch: string;
  /** Such as `tcp:127.0.0.1:6653`. */
  controller: string;
  connected: boolean;
  /** How often an established connection has ended. */
  disconnects: number;
}

export interface Flow {
  table: number;
  priority: number;
  cookie: bigint;
  packets: number;
  /** As `ovs-ofctl` prints them: `in_port=1,dl_dst=00:00:00:00:00:02` and `output:2`. */
  match: string;
  actions: string;
}

/** A private Open vSwitch, with the user-space datapath. A network namespace has room for one at a time. */
export class OpenVSwitch {
  /** Points Open vSwitch's programs at this instance. */
  readonly env: NodeJS.ProcessEnv;
  private readonly daemons: Daemon[] = [];

  private constructor(readonly folder: string) {
    this.env = { OVS_RUNDIR: folder, OVS_DBDIR: folder, OVS_LOGDIR: folder, OVS_SYSCONFDIR: folder };
  }

  static async start(): Promise<OpenVSwitch> {
    const ovs = new OpenVSwitch(await mkdtemp(join(tmpdir(), 'ovs-')));
    try {
      await run(['ovsdb-tool', 'create'], ovs);
      const remotes = ['--remote=punix:db.sock', '--remote=db:Open_vSwitch,Open_vSwitch,manager_options'];
      await ovs.launch('ovsdb-server', ...remotes);
      await ovs.vsctl('--no-wait', 'init');
      await ovs.launch('ovs-vswitchd', '--disable-system');
      return ovs;
    } catch (error) {
      await ovs.stop();
      throw error;
    }
  }

  private async launch(program: string, ...args: string[]): Promise<void> {
    const daemon = await startDaemon([program, '--pidfile', '--log-file', '-vsyslog:off', ...args], this);
    this.daemons.unshift(daemon);
    await daemon.waitUntil(() => existsSync(join(this.folder, `${program}.${daemon.pid}.ctl`)));
  }

  vsctl(...args: string[]): Promise<string> {
    return run(['ovs-vsctl', '--timeout=30', ...args], this);
  }

  /** Runs `ovs-ofctl` in the newest version that the bridge speaks: `ofctl('dump-groups', 's1')`. */
  ofctl(...args: string[]): Promise<string> {
    const protocols = Object.values(PROTOCOLS).join(',');
    return run(['ovs-ofctl', '--timeout=30', '--no-names', '-O', protocols, ...args], this);
  }

  appctl(...args: string[]): Promise<string> {
    return run(['ovs-appctl', '--timeout=30', ...args], this);
  }

  async flows(bridge: string): Promise<Flow[]> {
    const lines = (await this.ofctl('dump-flows', bridge)).split('\n');
    return lines.filter((line) => line.includes(' actions=')).map(parseFlow);
  }

  log(): Promise<string> {
    return readFile(join(this.folder, 'ovs-vswitchd.log'), 'utf8');
  }

  /**
   * Every connection that has been established at least once. This reads the log, because the database
   * is refreshed only every five seconds and would miss a short break.
   */
  async connections(): Promise<Connection[]> {
    const found = new Map<string, Connection>();
    const events = (await this.log()).matchAll(/\|rconn\|\w+\|(\S+)<->(\S+): (.*)/g);
    for (const [, name = '', controller = '', event] of events) {
      const key = `${name} ${controller}`;
      const known = found.get(key);
      const connected = event === 'connected';
      if (!known && !connected) continue;
      const disconnects = (known?.disconnects ?? 0) + (known?.connected ? 1 : 0);
      found.set(key, { switch: name, controller, connected, disconnects });
    }
    return [...found.keys()].sort().map((key) => found.get(key) as Connection);
  }

  /** A bridge's view of each controller's role (`master`, `slave`, `other`), up to five seconds old. */
  async roles(bridge: string): Promise<Record<string, string>> {
    const ids = (await this.vsctl('get', 'Bridge', bridge, 'controller')).match(/[\da-f-]{36}/g);
    if (!ids) return {};
    const format = ['--format=csv', '--data=bare', '--no-headings', '--columns=target,role'];
    const rows = (await this.vsctl(...format, 'list', 'Controller', ...ids)).trim().split('\n');
    return Object.fromEntries(rows.map((row) => row.split(',')));
  }

  async stop(): Promise<void> {
    // A plain exit would leave the bridges' tap devices in the way of the next instance.
    if (this.daemons.length === 2) await this.appctl('exit', '--cleanup').catch(() => {});
    for (const daemon of this.daemons.splice(0)) await daemon.stop();
    await rm(this.folder, { recursive: true, force: true });
  }
}

function parseFlow(line: string): Flow {
  const [head = '', actions = ''] = line.split(' actions=');
  const field = (name: string): string | undefined => head.match(`\\b${name}=(\\w+)`)?.[1];
  // The match is the last word, unless it is empty and a statistic or a flag comes last.
  const last = head.slice(head.lastIndexOf(' ') + 1);
  const isMatch = !/,$|^(send_flow_rem|check_overlap|reset_counts|no_\w+_counts)$/.test(last);
  return {
    table: Number(field('table')),
    priority: Number(field('priority') ?? 0x8000),
    cookie: BigInt(field('cookie') ?? 0),
    packets: Number(field('n_packets')),
    match: isMatch ? last.replace(/^priority=\d+,?/, '') : '',
    actions,
  };
}
