import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { BackupListener, Mac } from '@caravan/sdk';
import { perActivation } from '@caravan/sdk/decorators';
import type { Sample } from 'hm.model';

const MAX_SAMPLES = 120;
const MAX_SWITCHES = 1000;
const FILE = 'latency.json';
const FORMAT = 1;

/** Lives in memory. A backup takes the store by itself, so only this needs a listener. */
@perActivation()
export class History implements BackupListener {
  /** The switch that was measured last comes last. */
  #samples = new Map<Mac, readonly Sample[]>();

  of(mac: Mac): readonly Sample[] {
    return this.#samples.get(mac) ?? [];
  }

  add(mac: Mac, sample: Sample): void {
    const samples = [...this.of(mac), sample].slice(-MAX_SAMPLES);
    this.#samples.delete(mac);
    this.#samples.set(mac, samples);
    const [oldest] = this.#samples.keys();
    if (oldest && this.#samples.size > MAX_SWITCHES) this.#samples.delete(oldest);
  }

  onBackupStart(folder: string): Promise<void> {
    return writeFile(join(folder, FILE), JSON.stringify({ format: FORMAT, samples: [...this.#samples] }));
  }

  async onRestoreStart(folder: string): Promise<void> {
    const { format, samples } = JSON.parse(await readFile(join(folder, FILE), 'utf8'));
    if (format !== FORMAT) throw new Error(`${FILE} has format ${format}. Upgrade Health Monitor.`);
    this.#samples = new Map(samples);
  }
}
