import {
  ALL_TABLES,
  type FlowFilter,
  type FlowStats,
  type MultipartKind,
  type MultipartReplies,
  type MultipartRequest,
  Port,
  type SwitchDescription,
} from '@caravan/openflow';
import type { Datapath } from './datapath.ts';
import { MAX_METER_ID } from './meters.ts';
import { Refusal } from './refusal.ts';
import { ACTIONS, tableFeatures } from './table-spec.ts';

const ALL_WILDCARDS_10 = 0x3fffff;
const forEachGroupType = <T>(value: T) => ({ all: value, select: value, indirect: value, ff: value });

function flowStats({ flows, version }: Datapath, filter: FlowFilter = {}): FlowStats[] {
  const { table_id = ALL_TABLES } = filter;
  if (table_id === ALL_TABLES || flows.tables.has(table_id))
    return flows.select(filter).map((entry) => flows.stats(entry));
  if (version === '1.0') return [];
  throw new Refusal('bad_request', 'bad_table_id');
}

/** The whole body of the reply. */
export function statistics(
  request: MultipartRequest,
  datapath: Datapath,
  description: SwitchDescription,
): MultipartReplies[MultipartKind] {
  const { groups, meters } = datapath;
  const tables = [...datapath.flows.tables.values()];
  const ports = [...datapath.ports.values()];
  switch (request.kind) {
    case 'desc':
      return description;
    case 'flow':
      return flowStats(datapath, request.body);
    case 'aggregate': {
      const flows = flowStats(datapath, request.body);
      return {
        flow_count: flows.length,
        packet_count: flows.reduce((sum, flow) => sum + flow.packet_count, 0n),
        byte_count: flows.reduce((sum, flow) => sum + flow.byte_count, 0n),
      };
    }
    case 'table':
      return tables.map(({ abilities, entries, lookups, matches }) => ({
        table_id: abilities.id,
        name: abilities.name,
        wildcards: ALL_WILDCARDS_10,
        max_entries: abilities.maxEntries,
        active_count: entries.size,
        lookup_count: BigInt(lookups),
        matched_count: BigInt(matches),
      }));
    case 'table_features':
      if (request.body?.length) throw new Refusal('table_features_failed', 'eperm');
      return tables.map(({ abilities }) => tableFeatures(abilities));
    case 'port_desc':
      return ports.map((port) => port.description);
    case 'port_stats': {
      const wanted = request.body?.port_no ?? Port.ANY;
      return ports.filter(({ number }) => wanted === Port.ANY || number === wanted).map((port) => port.stats);
    }
    case 'queue':
      return [];
    case 'group':
      return groups.stats(request.body?.group_id);
    case 'group_desc':
      return [...groups.entries.values()].map(({ group }) => group);
    case 'group_features':
      return {
        types: ['all', 'select', 'indirect', 'ff'],
        capabilities: ['select_weight', 'select_liveness', 'chaining', 'chaining_checks'],
        max_groups: forEachGroupType(0xffffff00),
        actions: forEachGroupType(ACTIONS),
      };
    case 'meter':
      return meters.stats(request.body?.meter_id);
    case 'meter_config':
      return meters.select(request.body?.meter_id).map(({ meter }) => meter);
    case 'meter_features':
      return {
        max_meter: MAX_METER_ID,
        band_types: ['drop'],
        capabilities: ['kbps', 'pktps', 'burst', 'stats'],
        max_bands: 255,
        max_color: 0,
      };
    case 'experimenter':
      throw new Refusal('bad_request', 'bad_experimenter');
    default:
      throw new Refusal('bad_request', 'bad_multipart');
  }
}
