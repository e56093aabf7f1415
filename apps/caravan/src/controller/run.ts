import { fileURLToPath } from 'node:url';
import { Kernel, type ShippedApp } from '@caravan/kernel';
import { report } from '../failure.ts';
import { readPublicKey } from '../keys.ts';
import { SHIPPED_APPS } from '../shipped-apps.ts';
import type { Settings } from '../start/settings.ts';
import { claimDataFolder } from './data-folder.ts';
import { deployAtStart, readAppZip } from './deploy-at-start.ts';
import { hostApp, ProcessHost } from './host.ts';
import { hostModules } from './host-modules.ts';
import { createLog } from './log.ts';
import { checkPorts } from './ports.ts';

// Taken before any app runs, because the kernel stops apps from calling it.
const exit = process.exit.bind(process);

/** Makes this process the controller: it takes over the signals, and ends the process when it has stopped. */
export async function runController(settings: Settings): Promise<never> {
  // Repeats are ignored: npm passes on the Ctrl-C that the terminal has already sent to us.
  const stopRequested = new Promise<void>((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  // A closed terminal or pipe is no reason to stop a network.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  // Exits outright, since a handle that some library left open must not keep the process alive.
  return exit(await serve(settings, stopRequested).then(() => 0, report));
}

async function serve(settings: Settings, stopRequested: Promise<void>): Promise<void> {
  const trust = await Promise.all(
    settings.trust.map(async (path) => [path, await readPublicKey(path)] as const),
  );
  const zips = await Promise.all(settings.deploy.map(readAppZip));
  const log = await createLog(settings.logLevel);
  const host = new ProcessHost(settings, process.env);

  const release = claimDataFolder(settings.data);
  try {
    await checkPorts(settings);
    const kernel = new Kernel({
      dataDir: settings.data,
      log,
      shipped: [hostApp(host), ...shippedApps()],
      hostModules,
      trust: Object.fromEntries(trust),
      allowUnsigned: settings.allowUnsigned,
    });
    process.on('uncaughtException', (error) => kernel.blame(error));
    process.on('unhandledRejection', (error) => kernel.blame(error));
    try {
      await kernel.start();
      for (const zip of zips.splice(0)) await deployAtStart(kernel.apps, zip, host);
      host.started = true;
      host.announce('Caravan is ready');
      await stopRequested;
    } finally {
      host.started = false;
      await kernel.stop();
    }
    host.announce('Caravan has stopped');
  } finally {
    release();
  }
}

/** This code runs from `dist/cli`, and the plugins lie unpacked in `dist/apps`. */
function shippedApps(): ShippedApp[] {
  return SHIPPED_APPS.map(({ id, essential }) => ({
    folder: fileURLToPath(new URL(`../apps/${id}`, import.meta.url)),
    essential,
  }));
}
