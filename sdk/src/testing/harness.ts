import { mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Host } from '@caravan/api';
import {
  type InlineApp,
  Kernel,
  type KernelOptions,
  PLATFORM_VERSION,
  type ShippedApp,
} from '@caravan/kernel';
import { type Apps, type Configurations, component, type Wiring } from '@caravan/kernel/model';
import * as sdk from '../index.ts';
import * as openflow from '../openflow.ts';
import { type LogRecord, memoryLog } from './memory-log.ts';

const require = createRequire(import.meta.url);

export interface HarnessOptions extends Partial<Omit<KernelOptions, 'shipped' | 'log'>> {
  /** Started in this order. */
  readonly apps?: readonly (InlineApp | ShippedApp)[];
  /**
   * By default: loopback, free ports, and the first admin `admin` with the password `harness-password`.
   * `restart` is only announced.
   */
  readonly host?: Partial<Host>;
}

export interface Harness extends AsyncDisposable {
  readonly dataDir: string;
  readonly apps: Omit<Apps, 'onEvent'>;
  readonly configurations: Configurations;
  readonly wiring: Wiring;
  readonly logs: readonly LogRecord[];
  readonly announcements: readonly string[];
  /** Resolves once every operation, fault and change of wiring so far has been dealt with. */
  settled(): Promise<void>;
  /** Stops all apps, and deletes the data folder unless it was given. */
  stop(): Promise<void>;
}

/** Boots the real kernel in this process. Uploaded zips need no signature. */
export async function startHarness({ apps = [], host, ...options }: HarnessOptions = {}): Promise<Harness> {
  const dataDir = options.dataDir ?? (await mkdtemp(join(tmpdir(), 'caravan-harness-')));
  const logs: LogRecord[] = [];
  const announcements: string[] = [];
  const hostService = {
    version: PLATFORM_VERSION,
    dataDir,
    bind: '127.0.0.1',
    port: 0,
    openflowPorts: [0],
    firstAdmin: { user: 'admin', password: 'harness-password' },
    started: false,
    safeMode: options.safeMode ?? false,
    lastCrash: undefined,
    announce: (line: string) => void announcements.push(line),
    restart: (reason: string) => void announcements.push(`Restarting: ${reason}`),
    ...host,
  };
  const hostApp: InlineApp = {
    id: 'caravan.host',
    essential: true,
    components: [component({ name: 'host', provides: Host, activate: () => hostService })],
  };
  const kernel = new Kernel({
    allowUnsigned: true,
    ...options,
    dataDir,
    log: memoryLog(logs),
    shipped: [hostApp, ...apps],
    hostModules: {
      '@caravan/sdk': () => sdk,
      '@caravan/sdk/openflow': () => openflow,
      'reflect-metadata': () => require('reflect-metadata'),
      ...options.hostModules,
    },
  });
  const stop = async (): Promise<void> => {
    hostService.started = false;
    await kernel.stop();
    if (!options.dataDir) await rm(dataDir, { recursive: true, force: true });
  };
  await kernel.start().catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  hostService.started = true;
  return {
    dataDir,
    apps: kernel.apps,
    configurations: kernel.configurations,
    wiring: kernel.wiring,
    logs,
    announcements,
    settled: () => kernel.settled(),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
