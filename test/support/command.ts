// Runs the built `caravan` command.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const COMMAND = fileURLToPath(new URL('../../apps/caravan/bin/caravan.js', import.meta.url));

export interface CommandOptions {
  readonly cwd?: string;
  /** Added to this process's variables, of which every `CARAVAN_*` is left out. */
  readonly env?: Record<string, string | undefined>;
  /** Words before `node`, such as `['taskset', '-c', '0']`. The program must replace itself with Node. */
  readonly prefix?: readonly string[];
  readonly nodeArgs?: readonly string[];
}

export interface CommandResult {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

const running = new Set<ChildProcessWithoutNullStreams>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export function spawnCaravan(
  args: readonly string[],
  options: CommandOptions = {},
): ChildProcessWithoutNullStreams {
  const { cwd, env, prefix = [], nodeArgs = [] } = options;
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('CARAVAN_'));
  const [program, ...words] = [...prefix, process.execPath, ...nodeArgs, COMMAND, ...args];
  const child = spawn(program as string, words, { cwd, env: { ...Object.fromEntries(inherited), ...env } });
  running.add(child);
  return child.on('exit', () => running.delete(child));
}

/** Runs a command to its end. */
export async function caravan(
  args: readonly string[],
  options: CommandOptions & { readonly input?: string | Uint8Array } = {},
): Promise<CommandResult> {
  const child = spawnCaravan(args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // A command may end without reading its input.
  child.stdin.on('error', () => {}).end(options.input);
  const [code] = await once(child, 'close');
  return { code, ...output };
}
