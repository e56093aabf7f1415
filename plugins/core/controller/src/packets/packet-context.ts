import {
  Action,
  CaravanError,
  type Datapath,
  type DirectedPacket,
  type FlowTemplate,
  Frame,
  type Hint,
  type Message,
  type MessageDraft,
  NO_BUFFER,
  Port,
} from '@caravan/sdk';
import { PacketInView } from '@caravan/sdk/openflow';
import type { Switch } from '../switches/switch.ts';
import { decodeAt } from '../wire/connection.ts';
import { Template } from './template.ts';

const NONE: readonly never[] = Object.freeze([]);

/** What few packets need. Keeping it apart keeps the object that every packet needs small. */
class Extras {
  frame: Frame | undefined;
  message: Message<'packet_in'> | undefined;
  actions: readonly Action[] = NONE;
  hints: readonly Hint[] = NONE;
  isTest = false;
}

/**
 * One packet-in on its way through the listeners. Neither it nor its bytes are ever reused, so an app that
 * keeps it goes on seeing the same packet.
 */
export class PacketContext extends PacketInView implements DirectedPacket {
  declare outcome: DirectedPacket['outcome'];
  declare handledBy: string | undefined;
  /** The id of the director whose callback is running. */
  declare director: string | undefined;
  declare readonly source: Switch;
  /** The port of a packet-out that was written in place. */
  declare private outPort: number | undefined;
  declare private extras: Extras | undefined;

  constructor(source: Switch, view: DataView, start: number, end: number) {
    super(view, start, end, source.connection.version);
    this.source = source;
    this.outcome = 'pending';
    this.handledBy = undefined;
    this.director = undefined;
    this.outPort = undefined;
    this.extras = undefined;
  }

  get datapath(): Datapath {
    return this.source.datapath;
  }

  get frame(): Frame {
    const extras = this.needExtras();
    extras.frame ??= new Frame(this.data);
    return extras.frame;
  }

  get message(): Message<'packet_in'> {
    const extras = this.needExtras();
    extras.message ??= decodeAt(this.view, this.start, this.end) as Message<'packet_in'>;
    return extras.message;
  }

  get requiresProcessing(): boolean {
    return this.outcome === 'pending' && this.extras?.isTest !== true;
  }

  get actions(): readonly Action[] {
    return this.outPort === undefined ? (this.extras?.actions ?? NONE) : [Action.output(this.outPort)];
  }

  get hints(): readonly Hint[] {
    return this.extras?.hints ?? NONE;
  }

  addHint(hint: Hint): void {
    const extras = this.needExtras();
    extras.isTest ||= hint.type === 'test-packet';
    extras.hints = [...extras.hints, hint];
  }

  addAction(action: Action): void {
    this.checkTurn();
    this.needExtras().actions = [...this.actions, action];
  }

  clearActions(): void {
    this.checkTurn();
    this.needExtras().actions = NONE;
  }

  send(...actions: Action[]): void {
    this.checkTurn();
    this.sendEncoded([...this.actions, ...actions], undefined);
  }

  flood(): void {
    this.forward(Port.FLOOD);
  }

  forward(port: number, template?: FlowTemplate): void {
    this.checkTurn();
    if (template !== undefined && !(template instanceof Template)) {
      throw new CaravanError('invalid', 'bad-template', 'Make the template with packets.flowTemplate().');
    }
    const flow = this.hasEthernetHeader ? template : undefined;
    const stencil = flow?.stencilFor(this.source);
    if (
      (flow !== undefined && stencil === undefined) ||
      (this.extras !== undefined && this.extras.actions.length > 0)
    ) {
      this.sendEncoded([...this.actions, Action.output(port)], flow);
      return;
    }
    const { outbox } = this.source.connection.channel;
    const target = outbox.reserve(this.packetOutLength + (stencil === undefined ? 0 : stencil.length));
    let end = outbox.length;
    const withPacketOut = stencil === undefined || !this.isBuffered;
    if (stencil !== undefined) end = stencil.write(target, end, this, port);
    if (withPacketOut) end = this.writePacketOut(target, end, port);
    outbox.length = end;
    outbox.count += withPacketOut && stencil !== undefined ? 2 : 1;
    this.outPort = port;
    this.settle('sent');
  }

  block(): void {
    this.checkTurn();
    this.settle('blocked');
  }

  private sendEncoded(actions: readonly Action[], flow: Template | undefined): void {
    const data = this.isBuffered ? undefined : this.data;
    const out: MessageDraft = {
      type: 'packet_out',
      buffer_id: this.bufferId,
      in_port: this.inPort,
      actions,
      data,
    };
    if (flow === undefined) {
      this.source.connection.send([out], this.xid);
    } else if (this.isBuffered && this.source.takesFlowsAsWritten) {
      flow.send(this.source, [flow.flowMod(this, actions, this.bufferId)], this.xid);
    } else {
      // An adjusted flow may be several, or none, so it cannot be trusted to release the buffer.
      flow.send(this.source, [flow.flowMod(this, actions, NO_BUFFER), out], this.xid);
    }
    this.needExtras().actions = actions;
    this.settle('sent');
  }

  private settle(outcome: 'sent' | 'blocked'): void {
    this.outcome = outcome;
    this.handledBy = this.director;
  }

  private checkTurn(): void {
    if (this.director === undefined || this.outcome !== 'pending') throw this.outOfTurn();
  }

  private outOfTurn(): CaravanError {
    if (this.director === undefined) {
      const message = 'Only a director decides about a packet, during its callback; later, use sendPacket().';
      return new CaravanError('conflict', 'not-directing', message);
    }
    const message = `The packet was already ${this.outcome} by ${this.handledBy}; check requiresProcessing first.`;
    return new CaravanError('conflict', 'packet-handled', message);
  }

  private needExtras(): Extras {
    this.extras ??= new Extras();
    return this.extras;
  }
}
