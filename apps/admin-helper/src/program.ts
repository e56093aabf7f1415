import { execFile } from 'node:child_process';
import { CaravanError } from '@caravan/kernel/model';

const TIMEOUT_MS = 10 * 60_000;
/** Nothing of the caller's environment reaches a program that runs as root. */
const ENV = { PATH: '/usr/sbin:/usr/bin:/sbin:/bin', DEBIAN_FRONTEND: 'noninteractive', LC_ALL: 'C' };

/** Runs a program without a shell, and gives its output. */
export function runProgram(program: string, ...args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = execFile(
      program,
      args,
      { env: ENV, timeout: TIMEOUT_MS, maxBuffer: 16 * 2 ** 20 },
      (error, output, problems) => {
        if (!error) return resolve(output);
        reject(
          new CaravanError(
            'failed',
            'program-failed',
            `${program} failed: ${(problems.trim() || error.message).slice(-2000)}`,
          ),
        );
      },
    );
    child.stdin?.end();
  });
}
