import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Command, type CommandOptions, runVisibly } from './command.ts';
import type { Needs } from './needs.ts';

export const isolationNeeds: Needs = { debian: ['iproute2', 'util-linux'] };

interface IsolationOptions extends CommandOptions {
  hostNetwork?: boolean;
  /** Default: on this process's terminal. */
  runner?: typeof runVisibly;
}

const PRIVATE_NETWORK = [
  'ip link set lo up',
  // Without these, /sys and `ip netns` would show the machine's interfaces and namespaces.
  'mount -t sysfs sysfs /sys',
  'mkdir -p /run/netns',
  'mount -t tmpfs tmpfs /run/netns',
];

/**
 * Runs a command in new PID, mount and network namespaces, with a temporary folder of its own, and tells
 * whether it succeeded. Every process, interface and temporary file that it makes ends with it.
 */
export async function runIsolated(
  command: Command,
  { hostNetwork = false, runner = runVisibly, ...options }: IsolationOptions = {},
): Promise<boolean> {
  if (process.getuid?.() !== 0) throw new Error('Making namespaces needs root. Run this again with sudo.');
  const scratch = await mkdtemp(join(tmpdir(), 'caravan-'));
  await chmod(scratch, 0o1777);
  // The shell stays as process 1, to reap orphans; the kernel kills the rest when it ends.
  const script = ['set -e', ...(hostNetwork ? [] : PRIVATE_NETWORK), '"$@"', 'exit'].join('\n');
  const namespaces = ['--pid', '--mount-proc', ...(hostNetwork ? [] : ['--net'])];
  const unshare = ['unshare', ...namespaces, '--kill-child', 'bash', '-c', script, 'init', ...command];
  // Ctrl-C also reaches the command, so this process waits for it, tidies up, and only then ends.
  let interrupted = false;
  const postpone = (): void => {
    interrupted = true;
  };
  process.once('SIGINT', postpone);
  try {
    const env = { ...options.env, TMPDIR: scratch };
    return await runner(['setpriv', '--pdeathsig', 'KILL', ...unshare], { ...options, env });
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    process.off('SIGINT', postpone);
    if (interrupted) process.exit(130);
  }
}
