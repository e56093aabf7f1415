import { setTimeout as sleep } from 'node:timers/promises';
import { CaravanError } from '@caravan/kernel/model';
import type { ProgressLine } from '../progress-line.ts';
import type { Client } from './client.ts';

interface Progress {
  readonly status: 'NONE' | 'IN_PROGRESS' | 'SUCCESS' | 'FAILED';
  readonly step?: string;
  readonly done?: number;
  readonly total?: number;
  readonly message?: string;
}

export const POLL_MS = 250;

/** Shows a backup or a restore until it ends, and throws if it failed. */
export async function follow(client: Client, kind: 'backup' | 'restore', line: ProgressLine): Promise<void> {
  for (; ; await sleep(POLL_MS)) {
    const { progress } = await client.call<{ progress: Progress }>('GET', `/${kind}/progress`);
    if (progress.status === 'SUCCESS') return;
    if (progress.status !== 'IN_PROGRESS')
      throw new CaravanError(
        'failed',
        `${kind}-failed`,
        `The ${kind} failed. ${progress.message ?? 'The controller stopped meanwhile.'}`,
      );
    line.show(progress.step ?? 'Working', progress.done, progress.total);
  }
}
