import { type Command, run } from '../support/command.ts';

const BRIDGE = 'team0';
/** The suite's own namespace, where Cassandra, the switches and the tests are. */
export const OUTSIDE = '10.77.0.254';

/** A network namespace that stands for one member's machine. */
export class TeamHost {
  readonly address: string;
  readonly prefix: readonly [string, ...string[]];

  constructor(readonly index: number) {
    this.address = `10.77.0.${index + 1}`;
    this.prefix = ['ip', 'netns', 'exec', `member${index}`];
  }

  /** Drops all that it sends to the addresses, or gets from them. */
  async cutOff(from: readonly string[]): Promise<void> {
    const chain = (hook: string, field: string): string =>
      `chain ${hook} { type filter hook ${hook} priority 0; ip ${field} { ${from.join(', ')} } drop; };`;
    await this.#run('nft', `table ip cut { ${chain('input', 'saddr')} ${chain('output', 'daddr')} }`);
  }

  async mend(): Promise<void> {
    await this.#run('nft', 'flush ruleset');
  }

  async create(): Promise<void> {
    const [name, link] = [`member${this.index}`, `to-member${this.index}`];
    await run(['ip', 'netns', 'add', name]);
    await run(['ip', 'link', 'add', link, 'type', 'veth', 'peer', 'name', 'eth0', 'netns', name]);
    await run(['ip', 'link', 'set', link, 'master', BRIDGE, 'up']);
    await this.#run('ip', 'address', 'add', `${this.address}/24`, 'dev', 'eth0');
    for (const device of ['lo', 'eth0']) await this.#run('ip', 'link', 'set', device, 'up');
  }

  async remove(): Promise<void> {
    await run(['ip', 'link', 'delete', `to-member${this.index}`]);
    await run(['ip', 'netns', 'delete', `member${this.index}`]);
  }

  #run(...command: Command): Promise<string> {
    return run([...this.prefix, ...command]);
  }
}

export async function createHosts(count: number): Promise<TeamHost[]> {
  // A fixed MAC, since a bridge otherwise takes the lowest of its ports' and so changes it as they come.
  await run(['ip', 'link', 'add', BRIDGE, 'address', '02:77:00:00:00:fe', 'up', 'type', 'bridge']);
  await run(['ip', 'address', 'add', `${OUTSIDE}/24`, 'dev', BRIDGE]);
  const hosts = Array.from({ length: count }, (_, index) => new TeamHost(index));
  for (const host of hosts) await host.create();
  return hosts;
}

export async function removeHosts(hosts: readonly TeamHost[]): Promise<void> {
  for (const host of hosts) await host.remove();
  await run(['ip', 'link', 'delete', BRIDGE]);
}
