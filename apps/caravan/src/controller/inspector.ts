import { close, open, url } from 'node:inspector';
import type { Host } from '@caravan/sdk';
import { tell } from './notes.ts';

/** Whoever reaches the inspector can run any code, so `--bind` does not apply to it. */
export const INSPECTOR_ADDRESS = '127.0.0.1';

export function openInspector(port: number, host: Host): void {
  if (!url()) open(port, INSPECTOR_ADDRESS);
  const address = url();
  if (!address) return;
  tell({ type: 'keep', kept: { inspectPort: Number(new URL(address).port) } });
  host.announce(`Debugger: ${address}`);
}

/** Node would otherwise not exit until an attached debugger had let go. */
export function closeInspector(): void {
  if (url()) close();
}
