import type { Cardinality, Policy } from '../model/reference.ts';
import type { ServiceProperties } from '../model/service.ts';
import { token } from '../model/token.ts';
import type { Failure } from './apps.ts';

/** `ready` is a delayed component that nobody uses yet. */
export type ComponentState = 'waiting' | 'ready' | 'activating' | 'active' | 'deactivating' | 'failed';

export interface ServiceNode {
  readonly service: string;
  readonly version: string;
  readonly ranking: number;
  readonly properties: ServiceProperties;
  readonly available: boolean;
}

export interface ReferenceNode {
  readonly name: string;
  readonly service: string;
  readonly cardinality: Cardinality;
  readonly policy: Policy;
  readonly greedy: boolean;
  readonly version: string;
  readonly target?: string;
  /** Ids of the components whose services are bound. */
  readonly boundTo: readonly string[];
}

export interface ComponentNode {
  readonly id: string;
  readonly app: string;
  readonly bundle: string;
  readonly state: ComponentState;
  readonly provides: readonly ServiceNode[];
  readonly references: readonly ReferenceNode[];
}

export type CauseCode =
  | 'running'
  | 'not-installed'
  | 'disabled'
  | 'failed'
  | 'safe-mode'
  | 'missing-app'
  | 'missing-module'
  | 'waiting'
  | 'missing-service'
  | 'version-range'
  | 'filter'
  | 'private-service'
  | 'cycle';

/** One step of an explanation. The leaves are the root causes. */
export interface Cause {
  readonly code: CauseCode;
  /** The app or component that the message is about. */
  readonly subject: string;
  readonly message: string;
  readonly failure?: Failure;
  readonly because: readonly Cause[];
}

export interface Wiring {
  graph(): ComponentNode[];
  /** Why an app, or a part of it, is not running. Throws `not-found`. */
  why(appId: string): Cause;
}

export const Wiring = token<Wiring>('caravan.wiring');
