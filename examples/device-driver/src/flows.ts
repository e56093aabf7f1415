// The E48 reports no table features, and has four fixed tables:
//    0  entry         can only pass packets on
//   10  policy        matches anything but MAC addresses
//   20  sources       matches in_port and eth_src, to tell known senders from new ones
//   30  destinations  matches eth_dst, and forwards
import {
  Action,
  ALL_TABLES,
  type Flow,
  type FlowAdjuster,
  type FlowMod,
  Instruction,
  Port,
  WHOLE_PACKET,
} from '@caravan/sdk';

const [ENTRY, POLICY, SOURCES, DESTINATIONS] = [0, 10, 20, 30];

const goTo = (table: number): Flow => ({ actions: undefined, instructions: [Instruction.gotoTable(table)] });

export const edgeFlows: FlowAdjuster = {
  defaultFlows({ hybrid }): Flow[] {
    const actions = [hybrid ? Action.output(Port.NORMAL) : Action.output(Port.CONTROLLER, WHOLE_PACKET)];
    return [
      { table_id: ENTRY, priority: 0, ...goTo(POLICY) },
      { table_id: POLICY, priority: 0, ...goTo(SOURCES) },
      { table_id: SOURCES, priority: 0, actions },
      { table_id: DESTINATIONS, priority: 0, actions },
    ];
  },

  adjust(change): FlowMod[] {
    if (change.table_id !== undefined) return [change];
    const { in_port, eth_src, eth_dst, ...rest } = change.match ?? {};
    const isDeletion = String(change.command).startsWith('delete');
    if (!eth_src && !eth_dst) return [{ ...change, table_id: isDeletion ? ALL_TABLES : POLICY }];

    // Splitting loses which source went with which destination. That suits bridging, and nothing stricter.
    const isBridging = eth_src && eth_dst && Object.values(rest).every((value) => value === undefined);
    const forwards = Boolean(change.actions?.length || change.instructions?.length);
    if (!isBridging || !(forwards || isDeletion))
      throw new Error('The E48 matches MAC addresses only to forward from a source to a destination.');
    const source = { table_id: SOURCES, match: { in_port, eth_src }, buffer_id: undefined };
    return [
      { ...change, ...source, ...goTo(DESTINATIONS) },
      { ...change, table_id: DESTINATIONS, match: { eth_dst } },
    ];
  },
};
