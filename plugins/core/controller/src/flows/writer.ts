import type { ChangeEvent, FlowMod, GroupMod, MessageDraft, MessageType, MeterMod } from '@caravan/sdk';
import { encode } from '@caravan/sdk/openflow';
import { switchErrors } from '../errors.ts';
import type { SwitchEvents } from '../switches/events.ts';
import type { Switch } from '../switches/switch.ts';
import type { FlowClasses } from './classes.ts';
import { FIRST_TAG, isAddition, isDeletion, retagged, tagOf } from './cookies.ts';
import type { Holdings } from './holdings.ts';

const FOR_MASTERS: readonly MessageType[] = [
  'flow_mod',
  'group_mod',
  'meter_mod',
  'port_mod',
  'table_mod',
  'packet_out',
];

type Progress = { readonly type: 'sent' | 'confirmed' } | { readonly type: 'failed'; readonly error: Error };
/** The id of the app that writes; undefined for a REST client. */
type Author = string | undefined;

const isGroupOrMeter = (draft: MessageDraft): boolean =>
  draft.type === 'group_mod' || draft.type === 'meter_mod';

const addsTaggedFlow = (change: FlowMod): boolean =>
  isAddition(change) && tagOf(change.cookie ?? 0n) >= FIRST_TAG;

/** The one way to a switch's tables: it checks role and class, fits flows, records owners and tells listeners. */
export class Writer {
  constructor(
    readonly classes: FlowClasses,
    private readonly holdings: Holdings,
    private readonly events: SwitchEvents,
  ) {}

  get isWatched(): boolean {
    return !this.events.flows.isEmpty;
  }

  send(target: Switch, drafts: readonly MessageDraft[], author: Author, xid = 0): void {
    const fitted = this.prepare(target, drafts, author);
    if (fitted.some(isGroupOrMeter)) {
      // Only a confirmation shows whether the group or meter is the author's.
      const { connection } = target;
      if (!connection.isOpen) throw switchErrors.gone(connection.channel.closeReason ?? '');
      this.deliver(target, fitted, author).catch((err) =>
        connection.log.warn({ err }, 'A group or meter change failed'),
      );
      return;
    }
    target.connection.send(fitted, xid);
    this.#sent(target, fitted, author);
  }

  async confirm(target: Switch, drafts: readonly MessageDraft[], author: Author): Promise<void> {
    await this.deliver(target, this.prepare(target, drafts, author), author);
  }

  /** The messages to send in place of these. Throws if one of them is not allowed. */
  prepare(target: Switch, drafts: readonly MessageDraft[], author: Author): MessageDraft[] {
    const prepared: MessageDraft[] = [];
    for (const draft of drafts) {
      if (!target.isMaster && FOR_MASTERS.includes(draft.type))
        throw switchErrors.notMaster(target.datapath.dpid);
      if (draft.type !== 'flow_mod') {
        prepared.push(draft);
        continue;
      }
      if (!isDeletion(draft)) this.classes.enforce(draft, author);
      if (author === undefined && addsTaggedFlow(draft))
        this.holdings.checkRoomForClientFlow(target.datapath.dpid);
      for (const part of fit(target, draft)) prepared.push(part);
    }
    return prepared;
  }

  /** Confirms prepared messages. Throws at once, having sent nothing, if a mixed list cannot be encoded. */
  deliver(target: Switch, drafts: readonly MessageDraft[], author: Author): Promise<unknown> {
    if (!drafts.some(isGroupOrMeter)) return this.#confirmBatch(target, drafts, author);
    for (const draft of drafts) encode({ ...draft, version: target.connection.version });
    // Each group and meter gets its own barrier: an error then names it, and no flow overtakes it.
    const batches: MessageDraft[][] = [];
    for (const draft of drafts) {
      const last = batches.at(-1);
      if (last && !isGroupOrMeter(draft) && !isGroupOrMeter(last[0] as MessageDraft)) last.push(draft);
      else batches.push([draft]);
    }
    return allInOrder(batches.map((batch) => this.#confirmBatch(target, batch, author)));
  }

  async #confirmBatch(target: Switch, drafts: readonly MessageDraft[], author: Author): Promise<void> {
    let sent = false;
    try {
      await target.connection.confirm(drafts, () => {
        sent = true;
        this.#sent(target, drafts, author);
      });
    } catch (error) {
      if (sent) this.#tell(target, drafts, author, { type: 'failed', error: error as Error });
      throw error;
    }
    const [first] = drafts;
    if (first && isGroupOrMeter(first))
      this.holdings.confirmed(target.datapath.dpid, first as GroupMod | MeterMod, author);
    this.#tell(target, drafts, author, { type: 'confirmed' });
  }

  #sent(target: Switch, drafts: readonly MessageDraft[], author: Author): void {
    for (const draft of drafts) {
      if (draft.type === 'flow_mod' && addsTaggedFlow(draft))
        this.holdings.flowAdded(target.datapath.dpid, draft, author === undefined);
    }
    this.#tell(target, drafts, author, { type: 'sent' });
  }

  #tell({ datapath }: Switch, drafts: readonly MessageDraft[], app: Author, progress: Progress): void {
    const { flows, groups, meters } = this.events;
    const eventOf = <Change>(message: Change): ChangeEvent<Change> => ({
      ...progress,
      datapath,
      message,
      app,
    });
    for (const draft of drafts) {
      if (draft.type === 'flow_mod' && !flows.isEmpty) flows.emit(eventOf(draft));
      else if (draft.type === 'group_mod') groups.emit(eventOf(draft as GroupMod));
      else if (draft.type === 'meter_mod') meters.emit(eventOf(draft as MeterMod));
    }
  }
}

/** Passes a change through the switch's adjuster, then its pipeline. */
export function fit({ adjuster, pipeline, datapath }: Switch, change: FlowMod): FlowMod[] {
  if (adjuster?.adjust === undefined) return [pipeline.place(change)];
  try {
    return adjuster.adjust(change).map((part) => {
      const cookie = retagged(tagOf(change.cookie ?? 0n), part.cookie ?? change.cookie);
      return pipeline.place({ ...part, cookie });
    });
  } catch (cause) {
    throw switchErrors.unfit(datapath.dpid, cause);
  }
}

/** Waits for all, so that every outcome is recorded, and rejects with the first failure. */
async function allInOrder(promises: readonly Promise<void>[]): Promise<void> {
  for (const result of await Promise.allSettled(promises))
    if (result.status === 'rejected') throw result.reason;
}
