import {
  type Action,
  type Bucket,
  type Datapath,
  type Dpid,
  type FlowStats,
  type Group,
  Port,
} from '@caravan/sdk';
import { type Forwarding, Matcher, runActions, runPipeline, SwitchedPacket } from '@caravan/sdk/openflow';
import { isUp, type Network, orElse, type Passage } from './network.ts';

export interface Exit extends Passage {
  /** The switch may choose it, or not: NORMAL's ports, and the buckets of a select group. */
  readonly isOptional: boolean;
}

/** What a switch should do with a packet, by the flows that it reports. */
export interface Prediction {
  readonly flows: FlowStats[];
  readonly exits: Exit[];
  toController: boolean;
  expired: boolean;
}

/** One switch's flows and groups, as read at one moment. */
export class Tables {
  private constructor(
    readonly datapath: Datapath,
    private readonly flows: readonly (readonly [FlowStats, Matcher])[],
    private readonly groups: readonly Group[],
  ) {}

  static async read({ controller }: Network, dpid: Dpid): Promise<Tables> {
    const datapath = controller.get(dpid);
    const [flows, groups] = await Promise.all([
      controller.read(dpid, 'flow'),
      datapath.version === '1.0' ? [] : orElse(controller.read(dpid, 'group_desc'), []),
    ]);
    const known = flows.map((flow) => [flow, new Matcher(flow.match)] as const);
    const plain = known.filter(([, matcher]) => !matcher.hasExtensions);
    plain.sort(([a], [b]) => b.priority - a.priority);
    return new Tables(datapath, plain, groups);
  }

  predict({ frame, port }: Passage): Prediction {
    const prediction = blank();
    const is10 = this.datapath.version === '1.0';
    runPipeline(new SwitchedPacket(frame, port), {
      ...this.#forwarding(prediction),
      lookUp: (table, packet) => {
        // The tables of 1.0 are one as far as a packet can tell.
        const [flow] =
          this.flows.find(([it, match]) => (is10 || it.table_id === table) && match.matches(packet)) ?? [];
        if (flow) prediction.flows.push(flow);
        else prediction.toController ||= is10;
        return flow;
      },
    });
    return prediction;
  }

  /** Where a director's actions send a packet. */
  exitsOf(actions: readonly Action[], { frame, port }: Passage): Exit[] {
    const prediction = blank();
    runActions(actions, new SwitchedPacket(frame, port), this.#forwarding(prediction));
    return prediction.exits;
  }

  #forwarding(prediction: Prediction): Forwarding {
    const { datapath } = this;
    let selects = false;
    return {
      output(to, { frame, inPort }) {
        const isOptional = selects || to === Port.NORMAL;
        if (to === Port.CONTROLLER) prediction.toController = true;
        for (const port of portsOf(datapath, to, inPort))
          prediction.exits.push({ dpid: datapath.dpid, port, frame, isOptional });
      },
      buckets: (id) => {
        const { group_type, buckets = [] } = this.groups.find(({ group_id }) => group_id === id) ?? {};
        const isLive = ({ watch_port = Port.ANY }: Bucket) =>
          watch_port === Port.ANY || isUp(datapath, watch_port);
        selects ||= group_type === 'select';
        return group_type === 'ff' ? buckets.filter(isLive).slice(0, 1) : buckets;
      },
      expired() {
        prediction.expired = true;
      },
    };
  }
}

const blank = (): Prediction => ({ flows: [], exits: [], toController: false, expired: false });

function portsOf(datapath: Datapath, to: number, inPort: number): number[] {
  if (to === Port.IN_PORT) return [inPort];
  if (to !== Port.FLOOD && to !== Port.ALL && to !== Port.NORMAL)
    return to === inPort || (to > Port.MAX && to !== Port.LOCAL) ? [] : [to];
  return [...datapath.ports.values()]
    .filter(({ port_no }) => port_no !== inPort && port_no <= Port.MAX && isUp(datapath, port_no))
    .filter(({ config }) => to !== Port.FLOOD || !config.includes('no_flood'))
    .map(({ port_no }) => port_no);
}
