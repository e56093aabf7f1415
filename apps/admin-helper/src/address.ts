import { isIPv4 } from 'node:net';
import { runProgram } from './program.ts';
import { refused } from './proof.ts';

/** The kernel drops the address by itself this long after the last claim, whatever has died by then. */
const LIFETIME_SECONDS = '3';

/** The one address that this machine may take while its controller leads the team. */
export class TeamAddress {
  #claimedAt = Number.NEGATIVE_INFINITY;

  /** @param cidr such as `10.0.0.10/24` */
  constructor(
    private readonly cidr: string | undefined,
    private readonly device: string | undefined,
  ) {}

  /** Takes or keeps the address. True if it has just taken it. */
  async claim(address: string): Promise<boolean> {
    const [cidr, device] = this.#check(address);
    const lifetime = ['valid_lft', LIFETIME_SECONDS, 'preferred_lft', LIFETIME_SECONDS];
    await runProgram(
      'ip',
      'address',
      'replace',
      cidr,
      'dev',
      device,
      ...lifetime,
      ...(isIPv4(address) ? [] : ['nodad']),
    );
    const fresh = performance.now() - this.#claimedAt > Number(LIFETIME_SECONDS) * 1000;
    this.#claimedAt = performance.now();
    // Without arping, neighbours find the new leader when their ARP entries run out.
    if (fresh && isIPv4(address))
      runProgram('arping', '-U', '-c', '3', '-I', device, address).catch(() => {});
    return fresh;
  }

  async release(address: string): Promise<void> {
    const [cidr, device] = this.#check(address);
    this.#claimedAt = Number.NEGATIVE_INFINITY;
    // It fails only if the address has run out already.
    await runProgram('ip', 'address', 'delete', cidr, 'dev', device).catch(() => {});
  }

  #check(address: string): [cidr: string, device: string] {
    if (this.cidr?.split('/')[0] === address && this.device) return [this.cidr, this.device];
    throw refused(
      'wrong-address',
      `The admin helper may not take ${address}. Start it with --team-address and --team-interface.`,
    );
  }
}
