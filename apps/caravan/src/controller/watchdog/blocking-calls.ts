import childProcess from 'node:child_process';
import { tell } from '../notes.ts';
import type { Sample } from './shared.ts';

const BLOCKING = ['execSync', 'execFileSync', 'spawnSync'] as const;

/** No stack can be read while the main thread waits for a command, so the caller is named beforehand. */
export function announceBlockingCalls(sample: (above: () => unknown) => Sample): void {
  for (const name of BLOCKING) {
    const real = childProcess[name];
    const announced = (...args: unknown[]): unknown => {
      const { stack, suspects } = sample(announced);
      const problem = `was waiting in ${name} when the process ended`;
      tell({ type: 'suspect', verdict: { code: 'crashed', problem, culprit: suspects[0], stack } });
      try {
        return Reflect.apply(real, childProcess, args);
      } finally {
        tell({ type: 'suspect' });
      }
    };
    Object.assign(childProcess, { [name]: announced });
  }
}
