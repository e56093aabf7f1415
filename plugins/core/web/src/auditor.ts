import type { AuditLog, AuditRecord, ComponentContext, Dynamic } from '@caravan/sdk';
import { type Call, outcomeOf, standardEntry } from './audit-entry.ts';

const MINUTE_MS = 60_000;
const REFUSALS_PER_ORIGIN = 60;
const REFUSALS_IN_ALL = 600;

/** Decides which calls go into the audit log. */
export class Auditor {
  /** This minute's refusals, by origin. They cost their sender nothing, so they must not fill the disk. */
  readonly #recorded = new Map<string, number>();
  #total = 0;
  #skipped = 0;

  constructor(
    private readonly auditLog: Dynamic<AuditLog>,
    private readonly context: Pick<ComponentContext, 'after' | 'scope' | 'log'>,
  ) {}

  /** Whether a call is recorded. Cheap, since every call asks. */
  wants({ method, route }: Call['endpoint'], status: number): boolean {
    if (status === 401 || status === 403) return true;
    return route.audit === undefined ? method !== 'GET' && method !== 'HEAD' : route.audit !== false;
  }

  /** Never throws. */
  record(call: Call): void {
    const outcome = outcomeOf(call.status);
    try {
      const unearned = outcome === 'refused' || (outcome === 'failed' && !call.user);
      if (unearned && !this.#admit(call.origin)) return;
      const own = outcome === 'success' ? ownParts(call) : {};
      this.auditLog.current?.record({ ...standardEntry(call), ...own, origin: call.origin });
    } catch (err) {
      this.context.log.error({ err }, `${call.endpoint.method} ${call.endpoint.path} could not be audited`);
    }
  }

  #admit(origin: string): boolean {
    if (this.#total === 0 && !this.context.scope.disposed)
      this.context.after(MINUTE_MS, () => this.#endMinute());
    const count = this.#recorded.get(origin) ?? 0;
    if (count >= REFUSALS_PER_ORIGIN || this.#total >= REFUSALS_IN_ALL) {
      this.#skipped++;
      return false;
    }
    this.#recorded.set(origin, count + 1);
    this.#total++;
    return true;
  }

  #endMinute(): void {
    if (this.#skipped > 0)
      this.auditLog.current?.record({
        activity: 'refusals',
        description: `${this.#skipped} more calls were refused in the last minute`,
        outcome: 'refused',
        data: {
          origins: [...this.#recorded].flatMap(([origin, count]) =>
            count >= REFUSALS_PER_ORIGIN ? [origin] : [],
          ),
        },
      });
    this.#recorded.clear();
    this.#total = 0;
    this.#skipped = 0;
  }
}

function ownParts({ endpoint: { route, owner }, request }: Call): Partial<AuditRecord> {
  const { audit } = route;
  if (!audit || !request) return {};
  try {
    const parts = owner.run(() => audit(request as Parameters<typeof audit>[0]));
    return Object.fromEntries(Object.entries(parts).filter(([, value]) => value !== undefined));
  } catch (err) {
    owner.log.error({ err }, `The audit function of ${route.method} ${route.path} failed`);
    return {};
  }
}
