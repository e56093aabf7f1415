import {
  Action,
  type Datapath,
  type DeviceModule,
  EthType,
  type Flow,
  type FlowAdjuster,
  type FlowMod,
  Instruction,
  type Match,
  Port,
  WHOLE_PACKET,
} from '@caravan/sdk';

type Generation = 'v1' | 'v2';

const [HARDWARE, SOFTWARE] = [100, 200];
const LAYER_2 = ['eth_src', 'eth_dst', 'vlan_pcp'] as const;

/** What the hardware is known not to match. The switch's table features decide the rest. */
const NEEDS_SOFTWARE: Record<Generation, (match: Match) => boolean> = {
  v1: (match) =>
    LAYER_2.some((field) => match[field] !== undefined) ||
    (match.eth_type === undefined ? match.in_port !== undefined : match.eth_type !== EthType.IPV4),
  v2: (match) => match.eth_type === EthType.VLAN,
};

/** One v1 port module holds the whole chassis to v1. So does knowing of none, since v1's flows fit both. */
export function generationOf(modules: readonly DeviceModule[]): Generation {
  const portModules = modules.filter(({ description }) => /\bzl Module\b/i.test(description));
  return portModules.length > 0 && portModules.every(({ description }) => /\bv2\b/i.test(description))
    ? 'v2'
    : 'v1';
}

const adjusterOf = (generation: Generation): FlowAdjuster => ({
  defaultFlows: ({ hybrid }): Flow[] => [
    { table_id: 0, priority: 0, instructions: [Instruction.gotoTable(HARDWARE)] },
    { table_id: HARDWARE, priority: 0, instructions: [Instruction.gotoTable(SOFTWARE)] },
    {
      table_id: SOFTWARE,
      priority: 0,
      actions: [hybrid ? Action.output(Port.NORMAL) : Action.output(Port.CONTROLLER, WHOLE_PACKET)],
    },
  ],
  adjust(change): FlowMod[] {
    const isPlaced = change.table_id !== undefined || String(change.command).startsWith('delete');
    return [
      !isPlaced && NEEDS_SOFTWARE[generation](change.match ?? {})
        ? { ...change, table_id: SOFTWARE }
        : change,
    ];
  },
});

const ADJUSTERS = { v1: adjusterOf('v1'), v2: adjusterOf('v2') };

/** Undefined on OpenFlow 1.0, and for a switch that is set up with other tables. */
export function adjusterFor(
  datapath: Datapath | undefined,
  generation: Generation,
): FlowAdjuster | undefined {
  const has = (id: number): boolean => datapath?.tables.some(({ table_id }) => table_id === id) ?? false;
  return has(HARDWARE) && has(SOFTWARE) ? ADJUSTERS[generation] : undefined;
}
