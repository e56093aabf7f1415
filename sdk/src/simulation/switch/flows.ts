import type { Clock } from '@caravan/kernel';
import {
  ALL_TABLES,
  ANY_GROUP,
  DEFAULT_PRIORITY,
  type Flow,
  type FlowFilter,
  type FlowMod,
  type FlowRemovedReason,
  type FlowStats,
  Matcher,
  neutralActions,
  Port,
} from '@caravan/openflow';
import { durationSince } from '../time.ts';
import { Counter } from './counter.ts';
import { type FlowEntry, FlowTable } from './flow-table.ts';
import { Refusal } from './refusal.ts';
import { abilitiesOf, actionsOf, checkFits, type TableSpec } from './table-spec.ts';

/** Flows that fall due close together go in one sweep. */
const SWEEP_GAP_MS = 100;

const after = (start: number, seconds: number): number => (seconds > 0 ? start + seconds * 1000 : Infinity);
const hardEnd = ({ addedAt, flow }: FlowEntry): number => after(addedAt, flow.hard_timeout);
const end = (entry: FlowEntry): number =>
  Math.min(hardEnd(entry), after(entry.usedAt, entry.flow.idle_timeout));

function passes({ flow }: FlowEntry, filter: FlowFilter): boolean {
  const { cookie = 0n, cookie_mask = 0n, out_port = Port.ANY, out_group = ANY_GROUP } = filter;
  if (((flow.cookie ^ cookie) & cookie_mask) !== 0n) return false;
  if (out_port === Port.ANY && out_group === ANY_GROUP) return true;
  const actions = neutralActions(actionsOf(flow));
  return (
    (out_port === Port.ANY || actions.some((it) => it.type === 'output' && it.port === out_port)) &&
    (out_group === ANY_GROUP || actions.some((it) => it.type === 'group' && it.group_id === out_group))
  );
}

/** The flow tables of one switch: their changes and time-outs. */
export class Flows {
  readonly tables: ReadonlyMap<number, FlowTable>;
  #sweep: { readonly at: number; readonly cancel: () => void } | undefined;

  constructor(
    private readonly specs: readonly TableSpec[],
    private readonly clock: Clock,
    private readonly onRemoved: (flow: FlowStats, reason: FlowRemovedReason) => void,
  ) {
    const ids = specs.map(({ id }) => id);
    this.tables = new Map(specs.map((spec) => [spec.id, new FlowTable(abilitiesOf(spec, ids))]));
  }

  /** Forgets every flow without a word, as a restart does. */
  clear(): void {
    this.#sweep?.cancel();
    this.#sweep = undefined;
    for (const table of this.tables.values()) for (const entry of table.entries) table.remove(entry);
  }

  /** The flows that the tables start with. */
  builtIn(): Flow[] {
    return this.specs.flatMap(({ id, flows = [] }) => flows.map((flow) => ({ ...flow, table_id: id })));
  }

  stats({ flow, counter, addedAt }: FlowEntry): FlowStats {
    return { ...flow, ...counter.stats, ...durationSince(addedAt, this.clock.now()) };
  }

  /** With a priority, the selection is strict. */
  select(filter: FlowFilter = {}, priority?: number): FlowEntry[] {
    const { table_id = ALL_TABLES } = filter;
    const matcher = new Matcher(filter.match);
    const tables = table_id === ALL_TABLES ? [...this.tables.values()] : [this.table(table_id)];
    return tables
      .flatMap((table) =>
        priority === undefined
          ? [...table.entries].filter((entry) => matcher.covers(entry.matcher))
          : (table.find(matcher, priority) ?? []),
      )
      .filter((entry) => passes(entry, filter));
  }

  table(id: number): FlowTable {
    const table = this.tables.get(id);
    if (!table) throw new Refusal('flow_mod_failed', 'bad_table_id');
    return table;
  }

  add(given: Flow): void {
    const { table_id = 0, priority = DEFAULT_PRIORITY, cookie = 0n, match = {}, flags = [] } = given;
    const { idle_timeout = 0, hard_timeout = 0, actions, instructions } = given;
    const table = this.table(table_id);
    const matcher = new Matcher(match);
    checkFits(table.abilities, given, matcher);
    const clashes = (other: FlowEntry) => other.flow.priority === priority && matcher.overlaps(other.matcher);
    if (flags.includes('check_overlap') && [...table.entries].some(clashes))
      throw new Refusal('flow_mod_failed', 'overlap');
    const replaced = table.find(matcher, priority);
    if (replaced) table.remove(replaced);
    else if (table.entries.size >= table.abilities.maxEntries)
      throw new Refusal('flow_mod_failed', 'table_full');
    // 1.0, whose flows have no instructions, always starts counting afresh.
    const keepsCounts = instructions !== undefined && !flags.includes('reset_counts');
    const now = this.clock.now();
    const treatment = instructions ? { instructions } : { actions };
    const entry = {
      flow: { table_id, priority, cookie, match, flags, idle_timeout, hard_timeout, ...treatment },
      counter: replaced && keepsCounts ? replaced.counter : new Counter(),
      matcher,
      addedAt: now,
      usedAt: now,
    };
    table.add(entry);
    this.#sweepBy(end(entry));
  }

  /** Carries out a controller's flow-mod. */
  change(mod: FlowMod): void {
    const { command = 'add', table_id = 0, actions, instructions } = mod;
    if (typeof command === 'number') throw new Refusal('flow_mod_failed', 'bad_command');
    const priority = command.endsWith('_strict') ? mod.priority : undefined;
    if (command.startsWith('delete')) {
      for (const entry of this.select(mod, priority))
        if (!this.table(entry.flow.table_id).abilities.readOnly) this.remove(entry, 'delete');
      return;
    }
    const { abilities } = this.table(table_id);
    if (abilities.readOnly) throw new Refusal('flow_mod_failed', 'eperm');
    const filter = { ...mod, table_id, out_port: Port.ANY, out_group: ANY_GROUP };
    const entries = command === 'add' ? [] : this.select(filter, priority);
    // In 1.0, a modify that finds nothing adds.
    if (command === 'add' || (entries.length === 0 && !instructions)) this.add(mod);
    for (const entry of entries) {
      const flow = { ...entry.flow, ...(instructions ? { instructions } : { actions }) };
      checkFits(abilities, flow, entry.matcher);
      entry.flow = flow;
      if (mod.flags?.includes('reset_counts')) entry.counter = new Counter();
    }
  }

  remove(entry: FlowEntry, reason: FlowRemovedReason): void {
    this.table(entry.flow.table_id).remove(entry);
    if (entry.flow.flags?.includes('send_flow_rem')) this.onRemoved(this.stats(entry), reason);
  }

  #sweepBy(at: number): void {
    if (at >= (this.#sweep?.at ?? Infinity)) return;
    this.#sweep?.cancel();
    this.#sweep = { at, cancel: this.clock.after(at - this.clock.now(), () => this.#expire()) };
  }

  #expire(): void {
    const now = this.clock.now();
    let next = Infinity;
    this.#sweep = undefined;
    for (const entry of this.select()) {
      if (end(entry) > now) next = Math.min(next, end(entry));
      else this.remove(entry, hardEnd(entry) <= now ? 'hard_timeout' : 'idle_timeout');
    }
    this.#sweepBy(Math.max(next, now + SWEEP_GAP_MS));
  }
}
