import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { CaravanError } from '@caravan/kernel/model';

/** From standard input when asked, else from the environment, else typed on the terminal without echo. */
export async function readPassword(user: string, fromInput: boolean): Promise<string> {
  const preset = process.env.CARAVAN_PASSWORD || process.env.CARAVAN_ADMIN_PASSWORD;
  if (preset && !fromInput) return preset;
  const terminal = process.stdin.isTTY === true;
  const password = terminal || fromInput ? await readLine(terminal, `Password for ${user}: `) : '';
  if (password) return password;
  const message = 'No password was given. Set CARAVAN_PASSWORD, or pipe it in with --password-stdin.';
  throw new CaravanError('invalid', 'no-password', message);
}

async function readLine(terminal: boolean, prompt: string): Promise<string> {
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output: noEcho, terminal });
  if (terminal) process.stderr.write(prompt);
  const first = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (terminal) process.stderr.write('\n');
  return first.done ? '' : first.value;
}
