import type { Rest, Tone } from '@caravan/sdk/view';
import { sentence } from '../../core/format.ts';
import { path } from '../../core/rest.ts';

export interface Revision {
  readonly name: string;
  readonly version: string;
  readonly vendor: string;
  readonly desc: string;
  readonly requires?: { readonly platform?: string; readonly apps?: Readonly<Record<string, string>> };
  readonly bundles: readonly string[];
  readonly signer?: string;
}

export interface Failure {
  readonly message: string;
  readonly stack?: string;
  readonly time: string;
}

export interface App extends Revision {
  readonly uid: string;
  readonly state: string;
  readonly deployed: string;
  readonly shipped: boolean;
  readonly essential: boolean;
  readonly running: boolean;
  readonly staged?: Revision;
  readonly previous?: Revision;
  readonly failure?: Failure;
}

export interface Health {
  readonly status: 'OK' | 'WARN' | 'CRITICAL';
  readonly reason?: string;
}

export interface Cause {
  readonly code: string;
  readonly message: string;
  readonly failure?: Failure;
  readonly because: readonly Cause[];
}

export interface Signer {
  readonly fingerprint: string;
  readonly name: string;
  readonly publicKey: string;
  readonly fixed: boolean;
}

export const HEALTH: Readonly<Record<Health['status'], readonly [string, Tone]>> = {
  OK: ['Healthy', 'good'],
  WARN: ['Warning', 'warning'],
  CRITICAL: ['Critical', 'critical'],
};

export function standingOf({ state, running, failure }: App): readonly [text: string, tone: Tone] {
  if (state === 'ACTIVE') return running ? ['Active', 'good'] : ['Waiting', 'warning'];
  if (state === 'DISABLED') return failure ? ['Failed', 'critical'] : ['Disabled', 'neutral'];
  return state === 'RESOLVED' ? ['Stopped', 'neutral'] : [sentence(state), 'info'];
}

export const listApps = async (rest: Rest): Promise<App[]> => (await rest.get<{ apps: App[] }>('/apps')).apps;
export const listSigners = async (rest: Rest): Promise<Signer[]> =>
  (await rest.get<{ signers: Signer[] }>('/signers')).signers;
export const healthOf = async (rest: Rest, id: string): Promise<Health> =>
  (await rest.get<{ app: Health }>(path`/apps/${id}/health`)).app;

/** It may be gone before another call about it arrives. */
export const isLeaving = ({ state }: App): boolean => state === 'UNINSTALLING' || state === 'CANCELING';
