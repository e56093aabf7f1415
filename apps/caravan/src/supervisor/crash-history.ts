import type { Incident, Verdict } from './protocol.ts';

const CRASHES_IN_A_LOOP = 3;
const LOOP_WINDOW_MS = 10 * 60_000;

/** Decides what follows a crash: a plain restart, safe mode, or the end. */
export class CrashHistory {
  /** The crashes that no controller has reported yet. */
  incidents: Incident[] = [];
  crashLoop = false;
  /** When the crashes happened that no quarantine will cure. */
  #uncured: number[] = [];
  #failedSafeStarts = 0;

  /** Even the shipped apps alone do not get ready. */
  get hopeless(): boolean {
    return this.#failedSafeStarts >= CRASHES_IN_A_LOOP;
  }

  crashed(verdict: Verdict, now: number): Incident {
    const { culprit, problem } = verdict;
    const alreadyQuarantined = this.incidents.some(
      (earlier) => earlier.appId === culprit?.appId && earlier.culprit?.revision === culprit?.revision,
    );
    if (this.crashLoop && this.incidents.length > 0) this.#failedSafeStarts++;
    if (!culprit || culprit.essential || alreadyQuarantined) {
      this.#uncured = [...this.#uncured.filter((time) => now - time < LOOP_WINDOW_MS), now];
      this.crashLoop ||= this.#uncured.length >= CRASHES_IN_A_LOOP;
    }
    const incident = {
      ...verdict,
      appId: culprit?.appId,
      message: `${culprit?.appId ?? 'The controller'} ${problem}.`,
      time: new Date(now).toISOString(),
    };
    this.incidents.push(incident);
    return incident;
  }

  ready(): void {
    this.incidents = [];
    this.#failedSafeStarts = 0;
  }

  /** A restart that was asked for gives every app a new chance. */
  forgive(): void {
    this.crashLoop = false;
    this.#uncured = [];
  }
}
