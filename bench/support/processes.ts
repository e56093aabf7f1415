import { readdirSync, readFileSync } from 'node:fs';
import { run } from '../../test/system/support/command.ts';

/** The fields of `/proc/PID/stat` that follow the name. Empty once the process has ended. */
function statusOf(pid: number): number[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    return text
      .slice(text.lastIndexOf(')') + 2)
      .split(' ')
      .map(Number);
  } catch {
    return [];
  }
}

/** A process and all its descendants. */
export function processTree(root: number): number[] {
  const pids = readdirSync('/proc').map(Number).filter(Number.isInteger);
  const parents = new Map(pids.map((pid) => [pid, statusOf(pid)[1]]));
  const tree = [root];
  for (const parent of tree) tree.push(...pids.filter((pid) => parents.get(pid) === parent));
  return tree;
}

const TICKS_PER_SECOND = 100;

/** User and system time so far, in steps of 10 ms. */
export function cpuSeconds(pids: readonly number[]): number {
  const ticks = pids.map(statusOf).map((status) => (status[11] ?? 0) + (status[12] ?? 0));
  return ticks.reduce((sum, each) => sum + each, 0) / TICKS_PER_SECOND;
}

/** The cores that this process may use. */
export function allowedCores(): number[] {
  const list = readFileSync('/proc/self/status', 'utf8').match(/Cpus_allowed_list:\s*(\S+)/)?.[1] ?? '';
  return list.split(',').flatMap((range) => {
    const [first = 0, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
  });
}

/** Keeps every thread of the processes on one core. */
export async function pin(pids: readonly number[], core: number): Promise<void> {
  for (const pid of pids) await run(['taskset', '--all-tasks', '--pid', '--cpu-list', `${core}`, `${pid}`]);
}

/** Puts this process on one core and the main thread of `pid` on another. Gives the function that frees this one. */
export async function keepApart(pid: number): Promise<() => Promise<unknown>> {
  const cores = allowedCores();
  await pin([process.pid], cores[0] as number);
  await run(['taskset', '--pid', '--cpu-list', `${cores.at(-1)}`, `${pid}`]);
  return () => run(['taskset', '--all-tasks', '--pid', '--cpu-list', cores.join(), `${process.pid}`]);
}

/** Their resident memory together. Pages that they share count once for each. */
export function residentMegabytes(pids: readonly number[]): number {
  const kilobytes = pids.map((pid) =>
    Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmRSS:\s*(\d+)/)?.[1] ?? 0),
  );
  return (kilobytes.reduce((sum, each) => sum + each, 0) * 1024) / 1e6;
}
