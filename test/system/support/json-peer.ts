import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Command, CommandOptions } from './command.ts';

export interface JsonPeer {
  ask<Reply>(request: unknown): Promise<Reply>;
  /** Its standard error so far. */
  complaints(): string;
  stop(): Promise<void>;
}

/** Starts a program that answers each line of JSON with one, and ends when its input does. */
export function startJsonPeer([program, ...args]: Command, { env, cwd }: CommandOptions = {}): JsonPeer {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let complaints = '';
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  // A request to a program that has ended fails below, with the cause.
  child.stdin.on('error', () => {});

  return {
    async ask(request) {
      const line = JSON.stringify(request);
      child.stdin.write(`${line}\n`);
      const reply = await replies.next();
      if (reply.done) throw new Error(`${args.join(' ')} ended before it answered ${line}\n${complaints}`);
      return JSON.parse(reply.value);
    },
    complaints: () => complaints,
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}
