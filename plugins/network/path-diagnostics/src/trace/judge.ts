import {
  type Hop,
  type PacketIn,
  type PacketTrace,
  portKey,
  type SwitchPort,
  type TracedHop,
  type TraceOutcome,
} from '@caravan/sdk';
import { arrivals, isUp, type Network, type Passage, passageKey } from './network.ts';
import type { Survey } from './survey.ts';
import type { Exit, Prediction } from './tables.ts';

/** A packet-in of the test packet, after all directors have had their say. */
export type Sighting = Pick<PacketIn, 'frame' | 'outcome' | 'handledBy' | 'actions'>;
export type Ending = Omit<PacketTrace, 'seenAt'>;

export interface Evidence {
  readonly survey: Survey;
  /** A post's by passage. Any other by port, since flows may have changed its headers. */
  readonly sightings: ReadonlyMap<string, Sighting>;
  readonly expected: readonly Hop[];
  readonly destination: SwitchPort | undefined;
}

/** Of the copies of a packet, the one whose outcome comes first here is reported. */
const TELLING: readonly TraceOutcome[] = [
  'delivered',
  'looped',
  'blocked',
  'dropped',
  'unhandled',
  'lost',
  'relayed',
  'exited',
];
const MAX_VISITS = 1000;

const end = (outcome: TraceOutcome, explanation: string, ...hops: TracedHop[]): Ending => ({
  outcome,
  explanation,
  hops,
});

function mostTelling(endings: readonly Ending[]): Ending | undefined {
  const rank = ({ outcome }: Ending): number => TELLING.indexOf(outcome);
  return [...endings].sort((a, b) => rank(a) - rank(b) || b.hops.length - a.hops.length)[0];
}

/** Follows a packet through what the switches reported, and through their tables where they could not. */
export class Judge {
  /** Some report that would change the picture may still be on its way. */
  isWaiting = false;
  #visits = 0;

  constructor(
    private readonly network: Network,
    private readonly evidence: Evidence,
  ) {}

  async enter(at: Passage): Promise<Ending> {
    const ending = await this.#enter(at, []);
    return ending ?? end('lost', `The switch ${at.dpid} did not take the packet in at port ${at.port}.`);
  }

  async leave(exit: Passage): Promise<Ending> {
    const ending = await this.#leave({ ...exit, isOptional: false }, []);
    return ending ?? end('lost', `The packet did not leave ${exit.dpid}.`);
  }

  #sightingOf(arrival: Passage): Sighting | undefined {
    const { sightings } = this.evidence;
    return sightings.get(passageKey(arrival)) ?? sightings.get(portKey(arrival));
  }

  /** Undefined if the packet did not come in here. */
  async #enter(arrival: Passage, trail: readonly string[]): Promise<Ending | undefined> {
    const { dpid, port: inPort } = arrival;
    const { survey } = this.evidence;
    const sighting = this.#sightingOf(arrival);
    if (!sighting && survey.watches(arrival)) {
      this.isWaiting = true;
      return undefined;
    }
    if (++this.#visits > MAX_VISITS) return undefined;
    const bare: TracedHop = { dpid, inPort, observed: sighting !== undefined, flows: [] };
    if (trail.includes(passageKey(arrival)))
      return end('looped', `The packet came back to port ${inPort} of ${dpid}: the flows form a loop.`, bare);
    const tables = await survey.tables(dpid);
    if (!tables) return end('lost', `The packet was sent to ${dpid}, whose flows cannot be read.`, bare);

    const prediction = tables.predict(arrival);
    const flows = prediction.flows.map((flow) => ({
      ...flow,
      owner: this.network.flows.ownerOf(dpid, flow),
    }));
    const hop = { ...bare, flows, handledBy: sighting?.handledBy };
    const directed =
      sighting?.outcome === 'sent'
        ? tables.exitsOf(sighting.actions, { ...arrival, frame: sighting.frame })
        : [];
    const endings: Ending[] = [];
    for (const exit of [...prediction.exits, ...directed]) {
      const ending = await this.#leave(exit, [...trail, passageKey(arrival)]);
      if (ending) endings.push({ ...ending, hops: [{ ...hop, outPort: exit.port }, ...ending.hops] });
    }
    if (
      sighting?.outcome === 'sent' &&
      endings.every((it) => it.outcome === 'exited' && it.hops.length === 1)
    ) {
      const relayed = `${sighting.handledBy} took the packet at ${dpid} and sent it over no link; it may deliver it by itself.`;
      return end('relayed', relayed, hop);
    }
    return mostTelling(endings) ?? stopped(hop, prediction, sighting);
  }

  /** Undefined if the switch was free not to use this port, and nothing shows that it did. */
  async #leave(exit: Exit, trail: readonly string[]): Promise<Ending | undefined> {
    const { dpid, port } = exit;
    const { destination, expected } = this.evidence;
    const where = `port ${port} of ${dpid}`;
    const datapath = this.network.controller.find(dpid);
    if (!isUp(datapath, port) || datapath?.ports.get(port)?.config.includes('no_fwd'))
      return end('lost', `The packet was sent to ${where}, which is down, missing or set not to forward.`);
    if (destination && portKey(destination) === portKey(exit))
      return end('delivered', `The packet left by ${where}, where its destination is.`);

    const isDue = !exit.isOptional || expected.some((hop) => hop.dpid === dpid && hop.outPort === port);
    const next = arrivals(this.network, exit);
    if (next.length === 0) {
      const remark = destination
        ? `but its destination is at port ${destination.port} of ${destination.dpid}`
        : 'and its destination is no known host';
      return end('exited', `The packet left the network at ${where}, ${remark}.`);
    }
    const endings: Ending[] = [];
    for (const arrival of next) {
      if (!isDue && !this.#sightingOf(arrival)) this.isWaiting = true;
      else endings.push(...[(await this.#enter(arrival, trail)) ?? []].flat());
    }
    const missed = `The packet left by ${where}, but did not arrive at ${next.map((at) => at.dpid).join(' or ')}.`;
    return mostTelling(endings) ?? (isDue ? end('lost', missed) : undefined);
  }
}

/** Why a packet did not leave a switch. */
function stopped(hop: TracedHop, prediction: Prediction, sighting: Sighting | undefined): Ending {
  const { dpid, handledBy } = hop;
  const flow = hop.flows.at(-1);
  if (prediction.exits.length > 0)
    return end('exited', `The switch ${dpid} chose the way itself, and no other switch got the packet.`, hop);
  if (sighting?.outcome === 'blocked')
    return end('blocked', `${handledBy} blocked the packet at ${dpid}.`, hop);
  if (prediction.toController)
    return end(
      'unhandled',
      `The switch ${dpid} sent the packet to the controller, and no app sent it on.`,
      hop,
    );
  if (prediction.expired) return end('dropped', `The packet's time to live ran out at ${dpid}.`, hop);
  const goesOn = flow?.instructions?.find((step) => step.type === 'goto_table');
  if (!flow || goesOn)
    return end('dropped', `No flow in table ${goesOn?.table_id ?? 0} of ${dpid} matches the packet.`, hop);
  const which = `priority ${flow.priority} in table ${flow.table_id}, added by ${flow.owner ?? 'no app'}`;
  return end('dropped', `The switch ${dpid} dropped the packet by its flow of ${which}.`, hop);
}
