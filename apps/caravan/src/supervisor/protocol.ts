// What the supervisor and the controller process tell each other.
import type { Culprit } from '@caravan/kernel';
import type { Crash } from '@caravan/sdk';
import type { Settings } from '../start/settings.ts';

/** Carries `Note`s to the supervisor, a line of JSON each. Its end tells the controller that the supervisor is gone. */
export const NOTES_FD = 3;
/** Carries one `Launch` to the controller. */
export const LAUNCH_FD = 4;

/** Why a process cannot go on, and whose fault that is. */
export interface Verdict {
  readonly code: Crash['code'];
  /** A sentence without its subject, such as "used up the memory". */
  readonly problem: string;
  readonly culprit?: Culprit;
  readonly stack?: string;
}

export interface Incident extends Verdict, Crash {}

/** What one process settles for those after it. */
export interface Kept extends Partial<Pick<Settings, 'port' | 'openflowPort' | 'inspectPort' | 'deploy'>> {
  /** The keys of `--trust` by path, since the files may be gone by the time of a restart. */
  readonly trustedKeys?: Readonly<Record<string, string>>;
}

export interface Launch {
  readonly settings: Settings & Kept;
  /** The crashes since the controller was last ready, oldest first. */
  readonly incidents: readonly Incident[];
  /** They came so often that only shipped apps are to run. */
  readonly crashLoop: boolean;
}

export type Note =
  /** Apps run from here on, so an end without `leaving` is a crash and not a failure to start. */
  | { readonly type: 'booting' }
  | { readonly type: 'ready' }
  | { readonly type: 'keep'; readonly kept: Kept }
  /** Who is to blame if the process ends with no better verdict. Without one, nobody any more. */
  | { readonly type: 'suspect'; readonly verdict?: Verdict }
  /** Asks to be killed. */
  | { readonly type: 'verdict'; readonly verdict: Verdict }
  | { readonly type: 'leaving'; readonly restart: boolean };
