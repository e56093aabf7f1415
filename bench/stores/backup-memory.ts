import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startController } from '../../test/support/controller.ts';
import type { Target } from '../support/benchmark.ts';
import { processTree } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';

/** The most that the largest of a process and its children has had resident. */
function peakMegabytes(root: number): number {
  const peakOf = (pid: number): number =>
    Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return Math.max(...processTree(root).map(peakOf)) / 1024;
}

async function backUp(dataDir: string): Promise<{ seconds: number; before: number; peak: number }> {
  const controller = await startController({ env: { CARAVAN_DATA: dataDir } });
  try {
    const [before, started] = [peakMegabytes(controller.pid), performance.now()];
    await controller.rest.post('/backup');
    let status = 'IN_PROGRESS';
    for (; status === 'IN_PROGRESS'; await sleep(100))
      status = (await controller.rest.get('/backup/status')).body;
    if (status !== 'SUCCESS') throw new Error(`The backup failed:\n${controller.output}`);
    return { seconds: (performance.now() - started) / 1000, before, peak: peakMegabytes(controller.pid) };
  } finally {
    await controller.close();
  }
}

/** Takes a backup with a real controller on each data folder. The second holds ten times the first's rows. */
export async function backupMemory(smallFolder: string, largeFolder: string, rows: number): Promise<Target> {
  const [small, large] = [await backUp(smallFolder), await backUp(largeFolder)];
  const line = (count: number, { seconds, before, peak }: typeof small): string[] =>
    [count, seconds, before, peak].map(figure);
  const heading = ['Rows in the backup', 'Seconds', 'Peak MB before', 'Peak MB after'];
  console.log(`${formatTable([heading, line(rows / 10, small), line(rows, large)])}\n`);
  return {
    name: 'Peak memory, ten times the backup',
    value: large.peak / small.peak,
    unit: 'x',
    atMost: 1.25,
  };
}
