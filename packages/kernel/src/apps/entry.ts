import type { AppInfo, Failure } from '../contracts/apps.ts';
import type { AppState } from '../model/app.ts';
import { describeRevision, type Revision } from './revision.ts';
import type { Runtime } from './runtime.ts';

/** What is known of an app across restarts. It is replaced whole, once the journal has it. */
export interface AppRecord {
  readonly wanted: 'ACTIVE' | 'DISABLED' | 'RESOLVED';
  readonly deployed: number;
  readonly installed?: Revision;
  readonly staged?: Revision;
  readonly previous?: Revision;
  /** The upload is the latest thing that happened to it, so its state is `UPGRADE_STAGED`. */
  readonly justStaged?: boolean;
  readonly failure?: Failure;
}

/** One app, whether or not it runs. */
export class Entry {
  /** The operation under way. It is never stored, so a crash cannot leave an app in a passing state. */
  passing: AppState | undefined;
  runtime: Runtime | undefined;
  /** Safe mode keeps it from running until an operator starts it. */
  held = false;

  constructor(
    readonly id: string,
    public record: AppRecord,
    readonly shipped?: Revision,
    readonly essential = false,
  ) {}

  /** The revision that runs, or would. */
  get current(): Revision {
    const { installed, staged } = this.record;
    return ((this.held && this.shipped) || installed || staged) as Revision;
  }

  get shouldRun(): boolean {
    const { installed, wanted } = this.record;
    return installed !== undefined && wanted === 'ACTIVE' && (!this.held || this.shipped !== undefined);
  }

  get state(): AppState {
    const { installed, staged, justStaged, wanted } = this.record;
    if (this.passing) return this.passing;
    if (!installed) return 'STAGED';
    if (staged && justStaged) return 'UPGRADE_STAGED';
    return wanted === 'ACTIVE' && !this.shouldRun ? 'RESOLVED' : wanted;
  }

  get info(): AppInfo {
    const { installed, staged, previous, failure, deployed } = this.record;
    return {
      id: this.id,
      ...describeRevision(this.current),
      state: this.state,
      shipped: this.current.shipped,
      essential: this.essential,
      running: this.runtime !== undefined,
      deployed,
      ...(installed && staged && { staged: describeRevision(staged) }),
      ...(previous && { previous: describeRevision(previous) }),
      ...(failure && { failure }),
    };
  }
}
