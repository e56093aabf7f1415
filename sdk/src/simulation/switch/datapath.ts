import type { Clock } from '@caravan/kernel';
import {
  type Action,
  type Flow,
  type FlowMod,
  NO_BUFFER,
  neutralActions,
  type OfVersion,
  type PacketInReason,
  type Pipeline,
  Port,
  type PortReason,
  runActions,
  runPipeline,
  SwitchedPacket,
} from '@caravan/openflow';
import type { Frame } from '@caravan/packet';
import { Bridge } from './bridge.ts';
import type { StoredFlow } from './flow-table.ts';
import { Flows } from './flows.ts';
import { Groups } from './groups.ts';
import { Meters } from './meters.ts';
import type { SwitchPort } from './port.ts';
import { Refusal } from './refusal.ts';
import type { AsyncMessage } from './session.ts';
import { actionsOf, checkActionTypes, type TableSpec } from './table-spec.ts';

const NO_COOKIE = 0xffff_ffff_ffff_ffffn;

/** The part of a switch that forwards. */
export class Datapath {
  running = true;
  readonly ports = new Map<number, SwitchPort>();
  readonly flows: Flows;
  readonly groups = new Groups(this);
  readonly meters = new Meters(this);
  readonly #bridge = new Bridge();

  constructor(
    readonly version: OfVersion,
    readonly clock: Clock,
    tables: readonly TableSpec[],
    private readonly notify: (message: AsyncMessage) => void,
  ) {
    this.flows = new Flows(tables, clock, (flow, reason) =>
      notify({ ...flow, type: 'flow_removed', reason }),
    );
  }

  /** @throws Refusal */
  checkActions(actions: readonly Action[], isPacketOut = false): void {
    const neutral = neutralActions(actions);
    checkActionTypes(neutral);
    for (const action of neutral) {
      if (action.type === 'group' && !this.groups.entries.has(action.group_id))
        throw new Refusal('bad_action', 'bad_out_group');
      if (action.type !== 'output') continue;
      const { port } = action;
      const isUndefined = port === 0 || port === Port.ANY || (port > Port.MAX && port < Port.IN_PORT);
      if (isUndefined || (port === Port.TABLE && !isPacketOut))
        throw new Refusal('bad_action', 'bad_out_port');
    }
  }

  /** Checks what a flow refers to outside its table. */
  checkFlow(mod: FlowMod): void {
    if (mod.verbatim) throw new Refusal('bad_match', 'bad_prereq');
    if (mod.command === 'delete' || mod.command === 'delete_strict') return;
    this.checkActions(actionsOf(mod));
    if (mod.instructions?.some((step) => step.type === 'meter' && !this.meters.entries.has(step.meter_id)))
      throw new Refusal('meter_mod_failed', 'unknown_meter');
  }

  portChanged(port: SwitchPort, reason: PortReason): void {
    if (!port.isUp) this.#bridge.forget(port.number);
    this.notify({ type: 'port_status', reason, desc: port.description });
  }

  receive(frame: Frame, inPort: number): void {
    runPipeline(new SwitchedPacket(frame, inPort), this.#pass());
  }

  packetOut(frame: Frame, inPort: number, actions: readonly Action[]): void {
    runActions(actions, new SwitchedPacket(frame, inPort), this.#pass());
  }

  /** One packet's way through the switch. It remembers the last flow, which a packet-in names. */
  #pass(): Pipeline {
    let flow: StoredFlow | undefined;
    return {
      lookUp: (tableId, packet): Flow | undefined => {
        const entry = this.flows.tables.get(tableId)?.lookUp(packet);
        flow = entry?.flow;
        if (entry) {
          entry.counter.count(packet.frame.bytes.length);
          entry.usedAt = this.clock.now();
        } else if (this.version === '1.0') this.#toController(packet, 'no_match');
        return flow;
      },
      output: (port, packet) => {
        if (port === Port.CONTROLLER) {
          const isMiss =
            this.version !== '1.0' && flow?.priority === 0 && Object.keys(flow.match).length === 0;
          this.#toController(packet, isMiss ? 'no_match' : 'action', flow);
        } else if (port === Port.TABLE) runPipeline(packet, this.#pass());
        else this.#output(port, packet);
      },
      buckets: (id, packet) => this.groups.take(id, packet),
      meter: (id, packet) => this.meters.admits(id, packet.frame.bytes.length),
      expired: (packet) => this.#toController(packet, 'invalid_ttl', flow),
    };
  }

  #output(to: number, packet: SwitchedPacket): void {
    const { frame, inPort } = packet;
    if (to === Port.NORMAL) {
      const way = this.#bridge.direct(packet, this.clock.now());
      if (way !== 'drop') this.#output(way === 'flood' ? Port.FLOOD : way, packet);
    } else if (to === Port.FLOOD || to === Port.ALL) {
      for (const port of this.ports.values()) {
        const isSpared = port.number === inPort || (to === Port.FLOOD && port.config.includes('no_flood'));
        if (!isSpared && port.isUp) port.transmit(frame);
      }
    } else if (to !== inPort) this.ports.get(to === Port.IN_PORT ? inPort : to)?.transmit(frame);
  }

  #toController(
    { frame, inPort, metadata }: SwitchedPacket,
    reason: PacketInReason,
    flow?: StoredFlow,
  ): void {
    if (this.ports.get(inPort)?.config.includes('no_packet_in')) return;
    this.notify({
      type: 'packet_in',
      buffer_id: NO_BUFFER,
      total_len: frame.bytes.length,
      reason,
      table_id: flow?.table_id ?? 0,
      cookie: flow?.cookie ?? NO_COOKIE,
      match: metadata === 0n ? { in_port: inPort } : { in_port: inPort, metadata },
      data: frame.bytes,
    });
  }
}
