import { type Disposable, token } from '@caravan/kernel/model';
import type { Flow, FlowMod, FlowRemoved, GroupMod, MatchFieldName, MeterMod } from '@caravan/openflow';
import type { Dpid } from '@caravan/packet';
import type { ListenerOptions } from './controller.ts';
import type { Datapath } from './datapath.ts';

/**
 * What a flow does with its packets. `STEAL` sends them only to the controller, `COPY` to it and onwards,
 * `FORWARD` only onwards, `PROCESS` to another table, and `DROP` nowhere.
 */
export type ActionClass = 'STEAL' | 'DROP' | 'PROCESS' | 'COPY' | 'FORWARD';

export interface FlowClassSpec {
  /** Unique in the controller: up to 128 letters, digits, `.`, `_` and `-`. */
  readonly id: string;
  readonly description: string;
  /** Its flows match on some or all of these. */
  readonly matchFields: readonly MatchFieldName[];
  readonly actions: readonly ActionClass[];
  /** Ids of the classes whose flows this one's override. They need not be registered yet. */
  readonly above?: readonly string[];
  readonly below?: readonly string[];
}

/** A flow is of a class when it has the class's owner and its `priority`. */
export interface FlowClass extends Required<FlowClassSpec> {
  /** The app's id; undefined for a class of a REST client. */
  readonly owner: string | undefined;
  /** Chosen by the controller, and kept through upgrades and restarts. */
  readonly priority: number;
  /** The top 16 bits of its flows' cookies. An app may leave them out. */
  readonly baseCookie: bigint;
}

/** Gives the flows that a switch should always hold. It is asked again whenever the answer may differ. */
export type FlowContributor = (datapath: Datapath, mode: { readonly hybrid: boolean }) => readonly Flow[];

/** Disposing of it removes its flows. */
export interface Contribution extends Disposable {
  /** Asks the contributor again for every switch, and removes what it no longer gives. Never rejects. */
  refresh(): Promise<void>;
}

/** A change that went to a switch. One that was not to be confirmed stays at `sent`. */
export type ChangeEvent<Change> = {
  readonly datapath: Datapath;
  readonly message: Change;
  /** The app that asked for it; undefined for a REST client. */
  readonly app: string | undefined;
} & ({ readonly type: 'sent' | 'confirmed' } | { readonly type: 'failed'; readonly error: Error });

/** `removed` is the switch's own report, for a flow with the flag `send_flow_rem`; `app` is then its owner. */
export type FlowEvent =
  | ChangeEvent<FlowMod>
  | {
      readonly type: 'removed';
      readonly datapath: Datapath;
      readonly message: FlowRemoved;
      readonly app: string | undefined;
    };

/** What apps share in the switches' tables: priorities, permanent flows, and who owns what. */
export interface Flows {
  /** Whether switches forward by themselves (`NORMAL`) what no flow matches. It can change at any time. */
  readonly hybrid: boolean;
  onHybridChange(listener: (hybrid: boolean) => unknown): Disposable;

  /** Lasts as long as the component. Throws `conflict` if the id is taken or the ranks cannot all hold. */
  registerClass(spec: FlowClassSpec): FlowClass & Disposable;
  /** Highest priority first. */
  classes(): FlowClass[];

  /**
   * Its flows go to the connected switches now, to a new one before apps hear of it, and again when hybrid
   * mode, the master or the switch's adjuster changes. Flows that it no longer gives are removed.
   */
  contribute(contributor: FlowContributor): Contribution;

  /** The id of the app that owns a flow read from this switch; undefined for a REST client's or a stranger's. */
  ownerOf(dpid: Dpid, flow: Flow): string | undefined;
  ownerOfGroup(dpid: Dpid, groupId: number): string | undefined;
  ownerOfMeter(dpid: Dpid, meterId: number): string | undefined;

  /** While anybody listens here, flows from templates take the slower path that builds their message. */
  onFlow(listener: (event: FlowEvent) => unknown, options?: ListenerOptions): Disposable;
  onGroup(listener: (event: ChangeEvent<GroupMod>) => unknown, options?: ListenerOptions): Disposable;
  onMeter(listener: (event: ChangeEvent<MeterMod>) => unknown, options?: ListenerOptions): Disposable;
}

export const Flows = token<Flows>('caravan.flows');
