import type { Tone } from '@caravan/sdk/view';

export interface Alert {
  readonly uid: string;
  readonly topic: string;
  readonly org: string;
  readonly ts: string;
  readonly sev: 'CRITICAL' | 'WARNING' | 'INFO';
  /** True until it is acknowledged. */
  readonly state: boolean;
  readonly desc: string;
  readonly subject?: string;
  readonly repeats: number;
}

export const SEVERITY_TONES: Readonly<Record<Alert['sev'], Tone>> = {
  CRITICAL: 'critical',
  WARNING: 'warning',
  INFO: 'info',
};
