import {
  Action,
  ALL_TABLES,
  type Flow,
  type FlowMod,
  Instruction,
  Port,
  type TableFeatures,
  WHOLE_PACKET,
} from '@caravan/sdk';
import { isDeletion } from './cookies.ts';
import { instructionsOf, matchedFields } from './flow-shape.ts';

interface Table {
  readonly id: number;
  /** Such as `match eth_dst` or `apply_actions output`, named after the table's properties. */
  readonly offers: ReadonlySet<string>;
  /** The fields that every flow in it must match on. */
  readonly required: readonly string[];
}

/** The tables that a packet passes when no flow matches, and the choice among them for a flow. */
export class Pipeline {
  /** Whether table 0 takes every flow. */
  readonly isTrivial: boolean;
  readonly #tables: readonly Table[];

  /** @param features sorted by id */
  constructor(features: readonly TableFeatures[]) {
    const chain = missChain(features).map(summarize);
    const addsSomething = (table: Table, index: number): boolean =>
      !chain.slice(0, index).some((earlier) => covers(earlier, table));
    const tables = chain.slice(0, chain.findLastIndex(addsSomething) + 1);
    this.isTrivial = tables.every(({ id }) => id === 0);
    // With nothing to choose from, a switch need not hold 10 kB of offers.
    this.#tables = this.isTrivial ? [] : tables;
  }

  /** Each table passes its misses on, and the last sends them to the controller or forwards them itself. */
  missFlows(hybrid: boolean): Flow[] {
    const last = hybrid ? Action.output(Port.NORMAL) : Action.output(Port.CONTROLLER, WHOLE_PACKET);
    const ids = this.isTrivial ? [0] : this.#tables.map(({ id }) => id);
    return ids.map((table_id, index): Flow => {
      const next = ids[index + 1];
      const treatment =
        next === undefined ? { actions: [last] } : { instructions: [Instruction.gotoTable(next)] };
      return { table_id, priority: 0, flags: ['send_flow_rem'], ...treatment };
    });
  }

  /** Gives a change that names no table the first that can hold it. If none can, the switch will say why. */
  place(change: FlowMod): FlowMod {
    if (this.isTrivial || change.table_id !== undefined) return change;
    if (isDeletion(change)) return { ...change, table_id: ALL_TABLES };
    const needs = needsOf(change);
    const fits = ({ offers, required }: Table): boolean =>
      needs.every((need) => offers.has(need)) && required.every((field) => needs.includes(field));
    return { ...change, table_id: (this.#tables.find(fits) ?? this.#tables.at(-1))?.id };
  }
}

function missChain(features: readonly TableFeatures[]): TableFeatures[] {
  const chain: TableFeatures[] = [];
  for (let table = features[0]; table; ) {
    chain.push(table);
    const { table_id: current, properties } = table;
    const exits = properties.filter((property) => 'next_table_ids' in property);
    const exit = exits.find(({ type }) => type === 'next_tables_miss') ?? exits[0];
    table = features.find(({ table_id }) => table_id > current && exit?.next_table_ids.includes(table_id));
  }
  return chain;
}

function summarize({ table_id, properties }: TableFeatures): Table {
  const offers = new Set<string>();
  for (const property of properties) {
    if ('instruction_ids' in property)
      for (const { type } of property.instruction_ids) offers.add(`${property.type} ${type}`);
    if ('action_ids' in property)
      for (const { type } of property.action_ids) offers.add(`${property.type} ${type}`);
    if (!('oxm_ids' in property)) continue;
    for (const { field, has_mask } of property.oxm_ids) {
      offers.add(`${property.type} ${field}`);
      if (has_mask && property.type === 'match') offers.add(`mask ${field}`);
    }
  }
  const listsWildcards = properties.some(({ type }) => type === 'wildcards');
  const required = [...offers].filter(
    (offer) =>
      listsWildcards && offer.startsWith('match ') && !offers.has(offer.replace('match', 'wildcards')),
  );
  return { id: table_id, offers, required };
}

function covers(wide: Table, narrow: Table): boolean {
  const lacksNothing = [...narrow.offers].every((offer) => wide.offers.has(offer));
  return lacksNothing && wide.required.every((field) => narrow.required.includes(field));
}

function needsOf(flow: Flow): string[] {
  const needs: string[] = [];
  for (const [field, value] of matchedFields(flow)) {
    needs.push(`match ${field}`);
    const masked =
      typeof value === 'string' ? /\/(?!32$|128$)/.test(value) : Object.hasOwn(Object(value), 'mask');
    if (masked) needs.push(`mask ${field}`);
  }
  for (const instruction of instructionsOf(flow)) {
    needs.push(`instructions ${instruction.type}`);
    for (const action of 'actions' in instruction ? instruction.actions : []) {
      needs.push(`${instruction.type} ${action.type}`);
      if (action.type === 'set_field')
        needs.push(`${instruction.type.replace('actions', 'setfield')} ${action.field}`);
    }
  }
  return needs;
}
