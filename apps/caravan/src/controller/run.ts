import { fileURLToPath } from 'node:url';
import { Kernel, refusedExits, type ShippedApp } from '@caravan/kernel';
import type { Logger } from '@caravan/kernel/model';
import { report } from '../failure.ts';
import { readPublicKey } from '../keys.ts';
import { SHIPPED_APPS } from '../shipped-apps.ts';
import type { Launch } from '../supervisor/protocol.ts';
import { claimDataFolder } from './data-folder.ts';
import { type AppZip, deployAtStart, readAppZip } from './deploy-at-start.ts';
import { hostApp, ProcessHost } from './host.ts';
import { hostModules } from './host-modules.ts';
import { closeInspector, openInspector } from './inspector.ts';
import { createLog } from './log.ts';
import { tell } from './notes.ts';
import { finishPendingRestore } from './pending-restore.ts';
import { checkPorts } from './ports.ts';
import { becomeReady } from './readiness.ts';
import { quarantineOf, SAFE_MODE_NOTICE } from './supervision.ts';
import { Watchdog } from './watchdog/index.ts';

/** Taken before `takeOverFaults` replaces them. The first calls the second. */
const realExits = { exit: process.exit, reallyExit: Reflect.get(process, 'reallyExit') };

/** Makes this process the controller: it takes over the signals, and ends the process when it has stopped. */
export async function runController(launch: Launch): Promise<never> {
  let end: (how: 'stop' | 'restart') => void;
  const ending = new Promise<'stop' | 'restart'>((resolve) => {
    end = resolve;
  });
  // Repeats are ignored: the supervisor passes on the Ctrl-C that the terminal has already sent to us.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => end('stop'));
  // A closed terminal or pipe is no reason to stop a network.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  const host = new ProcessHost(launch, process.env, () => end('restart'));
  const code = await serve(launch, host, ending).then(() => 0, report);
  const restart = code === 0 && (await ending) === 'restart';
  if (code === 0 && !restart) host.announce('Caravan has stopped');
  tell({ type: 'leaving', restart });
  closeInspector();
  // Exits outright, since a handle that some library left open must not keep the process alive.
  return Object.assign(process, realExits).exit(code);
}

async function serve(launch: Launch, host: ProcessHost, ending: Promise<unknown>): Promise<void> {
  const { settings } = launch;
  const watchdog = new Watchdog(settings);
  const trust = settings.trustedKeys ?? (await readKeys(settings.trust));
  tell({ type: 'keep', kept: { trustedKeys: trust } });
  const zips = host.safeMode ? [] : await Promise.all(settings.deploy.map(readAppZip));
  const { log, logs, keepLogIn } = await createLog(settings.logLevel);
  const demo = settings.demo ? [(await import('../demo/demo-app.ts')).demoApp] : [];

  const release = claimDataFolder(settings.data);
  try {
    keepLogIn(settings.data);
    await checkPorts(settings);
    await finishPendingRestore(host, log);
    if (settings.inspect) openInspector(settings.inspectPort, host);
    const kernel = new Kernel({
      dataDir: settings.data,
      log,
      shipped: [hostApp(host, logs), ...shippedApps(), ...demo],
      hostModules,
      trust,
      allowUnsigned: settings.allowUnsigned,
      deadlineMs: settings.appDeadline * 1000,
      safeMode: host.safeMode,
      quarantine: launch.incidents.flatMap(quarantineOf),
    });
    takeOverFaults(kernel);
    watchdog.watch(kernel);
    reportStart(launch, host, log);
    await runKernel(kernel, zips, host, ending);
  } finally {
    release();
  }
}

async function runKernel(
  kernel: Kernel,
  zips: AppZip[],
  host: ProcessHost,
  ending: Promise<unknown>,
): Promise<void> {
  tell({ type: 'booting' });
  try {
    await kernel.start();
    while (zips.length > 0) {
      // A zip gets one try: after a crash or a restart, it must not undo what has happened since.
      tell({ type: 'keep', kept: { deploy: zips.slice(1).map(({ path }) => path) } });
      await deployAtStart(kernel.apps, zips.shift() as AppZip, host);
    }
    await becomeReady(kernel, host, ending);
    await ending;
  } finally {
    host.started = false;
    await kernel.stop();
  }
}

/** An app's bundles see a `process` of their own, but a library can always find the real one. */
function takeOverFaults(kernel: Kernel): void {
  const blame = (error: unknown): void => void kernel.blame(error);
  process.on('uncaughtException', blame).on('unhandledRejection', blame);
  Object.assign(process, refusedExits(blame));
}

function reportStart(launch: Launch, host: ProcessHost, log: Logger): void {
  for (const { appId, code, stack, message } of launch.incidents)
    log.error({ app: appId, code, stack }, `Restarted after a crash: ${message}`);
  if (host.safeMode) host.announce(SAFE_MODE_NOTICE);
}

async function readKeys(paths: readonly string[]): Promise<Record<string, string>> {
  return Object.fromEntries(await Promise.all(paths.map(async (path) => [path, await readPublicKey(path)])));
}

/** This code runs from `dist/cli`, and the plugins lie unpacked in `dist/apps`. */
function shippedApps(): ShippedApp[] {
  return SHIPPED_APPS.map(({ id, essential }) => ({
    folder: fileURLToPath(new URL(`../apps/${id}`, import.meta.url)),
    essential,
  }));
}
