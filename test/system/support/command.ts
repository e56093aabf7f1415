import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

export interface CommandOptions {
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

export interface Outcome {
  /** Null if a signal ended the command. */
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A program and its arguments. No shell reads them. */
export type Command = readonly [string, ...string[]];

function launch([program, ...args]: Command, options: CommandOptions, stdio: 'pipe' | 'inherit') {
  const env = { ...process.env, ...options.env };
  return spawn(program, args, { cwd: options.cwd, env, stdio: ['ignore', stdio, stdio] });
}

async function exitCode(child: ChildProcess): Promise<number | null> {
  const [code] = await once(child, 'close');
  return code;
}

/** Runs a command to its end, whatever its exit code. */
export async function attempt(command: Command, options: CommandOptions = {}): Promise<Outcome> {
  const child = launch(command, options, 'pipe');
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
    });
  }
  const code = await exitCode(child);
  return { code, ...output };
}

/** Runs a command and returns its standard output. A failure carries all that it printed. */
export async function run(command: Command, options: CommandOptions = {}): Promise<string> {
  const { code, stdout, stderr } = await attempt(command, options);
  if (code !== 0) throw new Error(`\`${command.join(' ')}\` failed with code ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** Runs a command on this process's terminal, and tells whether it succeeded. */
export async function runVisibly(command: Command, options: CommandOptions = {}): Promise<boolean> {
  return (await exitCode(launch(command, options, 'inherit'))) === 0;
}

export interface Daemon {
  readonly pid: number;
  /** The exit code, or null if a signal ended it. */
  readonly exited: Promise<number | null>;
  /** The latest megabyte of both output streams. */
  output(): string;
  /** Polls until `ready` holds. Fails, with the daemon's output, if it ends or time runs out first. */
  waitUntil(ready: () => boolean | Promise<boolean>, timeoutMs?: number): Promise<void>;
  /** Sends the signal and waits for the end, with SIGKILL after five seconds. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

const KEPT_OUTPUT = 1 << 20;

/** Starts a long-running program as a child of this process. */
export async function startDaemon(command: Command, options: CommandOptions = {}): Promise<Daemon> {
  const child = launch(command, options, 'pipe');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT);
    });
  }
  await once(child, 'spawn');
  const exited = once(child, 'exit').then(([code]) => code as number | null);

  async function stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    child.kill(signal);
    const force = setTimeout(() => child.kill('SIGKILL'), 5000);
    await exited;
    clearTimeout(force);
  }

  async function waitUntil(ready: () => boolean | Promise<boolean>, timeoutMs = 60_000): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    while (!(await ready())) {
      const ended = child.exitCode !== null || child.signalCode !== null;
      if (ended || Date.now() > deadline) {
        await stop();
        const cause = ended ? 'ended before it was ready' : `was not ready in ${timeoutMs} ms`;
        throw new Error(`\`${command.join(' ')}\` ${cause}:\n${output}`);
      }
      await sleep(20);
    }
  }

  return { pid: child.pid as number, exited, output: () => output, waitUntil, stop };
}
