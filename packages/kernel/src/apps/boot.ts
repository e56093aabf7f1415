import { mapStack } from '../containment/stack.ts';
import type { AppEventType, Failure } from '../contracts/apps.ts';
import type { KernelOptions, Quarantine } from '../options.ts';
import type { Entry } from './entry.ts';
import { installation } from './operations.ts';
import type { Supervision } from './supervision.ts';
import { TRUST_FAILURES } from './trust.ts';

type Report = readonly [AppEventType, Entry, Failure];

/** Starts shipped apps, then installed ones. `checkEssentials` throws if the controller cannot go on. */
export async function boot(
  supervision: Supervision,
  { shipped = [], safeMode = false, quarantine = [] }: KernelOptions,
  checkEssentials: () => void,
): Promise<void> {
  const { catalog, events } = supervision;
  await catalog.load(shipped);
  for (const entry of catalog.entries) {
    entry.held = safeMode && !entry.current.shipped;
    // Starting once without the right --trust must not disable an app for good.
    if (TRUST_FAILURES.includes(entry.record.failure?.code ?? '')) {
      entry.record = { ...entry.record, wanted: 'ACTIVE', failure: undefined };
    }
  }
  const reports: Report[] = [];
  for (const culprit of quarantine) reports.push(...(await isolate(supervision, culprit)));

  for (const entry of catalog.entries) {
    await supervision.startPending([entry]);
    if (entry.shipped) checkEssentials();
  }
  await supervision.startPending();
  for (const [type, entry, failure] of reports) await events.emit(type, entry, { failure });
}

async function isolate(
  supervision: Supervision,
  { appId, revision, stack, ...fault }: Quarantine,
): Promise<Report[]> {
  const entry = supervision.catalog.exactly(appId);
  const { installed, staged, previous } = entry?.record ?? {};
  const guilty = [installed, staged, previous].find((each) => each?.revision === revision);
  if (!entry || !guilty) return [];
  const time = new Date().toISOString();
  const failure: Failure = {
    code: fault.code,
    message: fault.message,
    time,
    stack: stack && mapStack(stack, guilty.folder),
  };
  if (entry.essential) return [['FAULT', entry, failure]];
  if (installed && guilty !== installed) {
    if (guilty === staged) await supervision.insist(entry, { staged: undefined });
    return [['UPGRADE_FAILED', entry, failure]];
  }
  await supervision.insist(entry, { ...installation(entry), wanted: 'DISABLED', failure });
  return [['FAILED', entry, failure]];
}
