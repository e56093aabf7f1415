import type { FlowStats, Matcher, SwitchedPacket } from '@caravan/openflow';
import type { Counter } from './counter.ts';
import type { TableAbilities } from './table-spec.ts';

export type StoredFlow = Omit<FlowStats, 'duration_sec' | 'duration_nsec' | 'packet_count' | 'byte_count'>;

export interface FlowEntry {
  flow: StoredFlow;
  counter: Counter;
  usedAt: number;
  readonly addedAt: number;
  readonly matcher: Matcher;
}

/** The flows that compare the same bits, by the values that they want there; highest priority first. */
interface Shape {
  readonly terms: Matcher['terms'];
  readonly byValues: Map<string, FlowEntry[]>;
}

const shapeKey = ({ terms }: Matcher): string => terms.map(({ field, mask }) => `${field}/${mask}`).join();
const valuesKey = ({ terms }: Matcher): string => terms.map(({ value }) => value).join();

function packetKey({ terms }: Shape, packet: SwitchedPacket): string {
  return terms
    .map(({ field, mask }) => {
      const bits = packet.bits(field);
      return bits === undefined ? '-' : bits & mask;
    })
    .join();
}

/** A look-up costs one hash for each shape of match, however many flows there are. */
export class FlowTable {
  readonly entries = new Set<FlowEntry>();
  lookups = 0;
  matches = 0;
  readonly #shapes = new Map<string, Shape>();

  constructor(readonly abilities: TableAbilities) {}

  lookUp(packet: SwitchedPacket): FlowEntry | undefined {
    let best: FlowEntry | undefined;
    for (const shape of this.#shapes.values()) {
      const entry = shape.byValues.get(packetKey(shape, packet))?.[0];
      if (entry && (!best || entry.flow.priority > best.flow.priority)) best = entry;
    }
    this.lookups++;
    if (best) this.matches++;
    return best;
  }

  /** The flow with just this match and priority. */
  find(matcher: Matcher, priority: number): FlowEntry | undefined {
    const alike = this.#shapes.get(shapeKey(matcher))?.byValues.get(valuesKey(matcher));
    return alike?.find(({ flow }) => flow.priority === priority);
  }

  add(entry: FlowEntry): void {
    const [key, values] = [shapeKey(entry.matcher), valuesKey(entry.matcher)];
    const shape = this.#shapes.get(key) ?? { terms: entry.matcher.terms, byValues: new Map() };
    const alike: FlowEntry[] = [...(shape.byValues.get(values) ?? []), entry];
    alike.sort((a, b) => b.flow.priority - a.flow.priority);
    shape.byValues.set(values, alike);
    this.#shapes.set(key, shape);
    this.entries.add(entry);
  }

  remove(entry: FlowEntry): void {
    const [key, values] = [shapeKey(entry.matcher), valuesKey(entry.matcher)];
    const byValues = this.#shapes.get(key)?.byValues;
    const others = byValues?.get(values)?.filter((other) => other !== entry) ?? [];
    if (others.length > 0) byValues?.set(values, others);
    else byValues?.delete(values);
    if (byValues?.size === 0) this.#shapes.delete(key);
    this.entries.delete(entry);
  }
}
