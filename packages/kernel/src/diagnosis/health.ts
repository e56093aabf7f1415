import type { Entry } from '../apps/entry.ts';
import type { Cause } from '../contracts/wiring.ts';
import type { Health, HealthStatus } from '../model/app.ts';
import { messageOf } from '../model/errors.ts';
import { withDeadline } from '../util/deadline.ts';
import type { Component } from '../wiring/records.ts';

export const SEVERITY: Readonly<Record<HealthStatus, number>> = { OK: 0, WARN: 1, CRITICAL: 2 };

const MAX_REASONS = 5;

/** An app that waits is a warning. One that is stopped or has a failed component is critical. */
export async function healthOf(entry: Entry, explain: () => Cause, deadlineMs: number): Promise<Health> {
  const { runtime } = entry;
  if (!runtime) return { status: entry.shouldRun ? 'WARN' : 'CRITICAL', reason: summary(explain()) };
  const findings = await Promise.all(
    runtime.components.flatMap((component) => runChecks(component, deadlineMs)),
  );
  const states = new Set(runtime.components.map(({ state }) => state));
  if (states.has('failed') || states.has('waiting')) {
    findings.push({ status: states.has('failed') ? 'CRITICAL' : 'WARN', reason: summary(explain()) });
  }
  const status = findings.reduce<HealthStatus>(
    (worst, { status }) => (SEVERITY[status] > SEVERITY[worst] ? status : worst),
    'OK',
  );
  const reason = joined(findings.flatMap((finding) => (finding.status === status && finding.reason) || []));
  return reason ? { status, reason } : { status };
}

function runChecks({ id, owner, activation, state }: Component, deadlineMs: number): Promise<Health>[] {
  return (state === 'active' && activation ? activation.healthChecks : []).map(
    async (check): Promise<Health> => {
      try {
        const { status, reason } = await withDeadline(owner.run(check), deadlineMs, 'It');
        if (!Object.hasOwn(SEVERITY, status)) throw new Error('Its status is not OK, WARN or CRITICAL.');
        return { status, reason: reason === undefined ? undefined : String(reason) };
      } catch (error) {
        return { status: 'CRITICAL', reason: `The health check of ${id} failed: ${messageOf(error)}` };
      }
    },
  );
}

/** The root causes, in a line. */
function summary(cause: Cause): string {
  const leaves = (each: Cause): string[] =>
    each.because.length > 0 ? each.because.flatMap(leaves) : [each.message];
  return joined(leaves(cause));
}

function joined(reasons: readonly string[]): string {
  return [...new Set(reasons)].slice(0, MAX_REASONS).join(' ');
}
