import { EthType, IpProto } from '@caravan/packet';
import { fieldNamed } from '../match/fields.ts';
import { isExtension } from '../match/oxm.ts';
import { checkSettable, MAX_VLAN } from '../match/values.ts';
import { Action } from '../model/action.ts';
import { Port } from '../model/basics.ts';
import type { Match, MatchFieldName } from '../model/match.ts';
import { asFields, type Fields, located } from '../wire/codec.ts';
import { needs13 } from '../wire/history.ts';
import { asUint } from '../wire/scalars.ts';

/** The 1.0 action that sets each field, and the name of its argument. */
const SETTERS: readonly (readonly [field: MatchFieldName, type: string, argument: string])[] = [
  ['eth_src', 'set_dl_src', 'dl_addr'],
  ['eth_dst', 'set_dl_dst', 'dl_addr'],
  ['vlan_vid', 'set_vlan_vid', 'vlan_vid'],
  ['vlan_pcp', 'set_vlan_pcp', 'vlan_pcp'],
  ['ipv4_src', 'set_nw_src', 'nw_addr'],
  ['ipv4_dst', 'set_nw_dst', 'nw_addr'],
  ['ip_dscp', 'set_nw_tos', 'nw_tos'],
  ['tcp_src', 'set_tp_src', 'tp_port'],
  ['tcp_dst', 'set_tp_dst', 'tp_port'],
  ['udp_src', 'set_tp_src', 'tp_port'],
  ['udp_dst', 'set_tp_dst', 'tp_port'],
];

const TRANSLATED = new Set<unknown>(['set_field', 'pop_vlan', 'push_vlan', 'set_queue']);
const needsTranslation = (action: unknown): boolean => TRANSLATED.has((action as Fields | null)?.type);

function setter({ field, value }: Fields): Fields {
  const entry = SETTERS.find(([name]) => name === field);
  if (!entry) throw needs13(`Setting the field ${isExtension(field) ? field : fieldNamed(field).name}`);
  checkSettable(fieldNamed(field), value);
  const { bits } = fieldNamed(field);
  const checked = bits === undefined ? value : asUint(value, Math.min(2 ** bits - 1, MAX_VLAN));
  return { type: entry[1], [entry[2]]: field === 'ip_dscp' ? (checked as number) << 2 : checked };
}

/** In 1.0, setting a VLAN field adds a tag if there is none, so it can stand for a push that it follows. */
function isImpliedPush(push: Fields, next: Fields): boolean {
  const setsTag = next.type === 'set_field' && (next.field === 'vlan_vid' || next.field === 'vlan_pcp');
  return push.type === 'push_vlan' && push.ethertype === EthType.VLAN && setsTag;
}

function enqueue(output: Fields, queue: unknown): Fields {
  const { port } = output;
  if (queue === undefined || port === Port.CONTROLLER) return output;
  if ((port as number) > Port.MAX && port !== Port.IN_PORT && port !== Port.LOCAL) {
    throw needs13('The action set_queue before an output to several ports');
  }
  return { type: 'enqueue', port, queue_id: queue };
}

/** Says version-neutral actions in 1.0's words. What 1.0 has no word for is left for the action table to refuse. */
export function translateTo10(actions: readonly unknown[]): readonly unknown[] {
  if (!actions.some(needsTranslation)) return actions;
  let queue: number | undefined;
  return actions.flatMap((item, index) => {
    try {
      const action = asFields(item);
      if (action.type === 'set_field') return setter(action);
      if (action.type === 'pop_vlan') return { type: 'strip_vlan' };
      if (action.type === 'output') return enqueue(action, queue);
      if (action.type !== 'set_queue')
        return isImpliedPush(action, asFields(actions[index + 1])) ? [] : action;
      queue = asUint(action.queue_id, 0xffffffff);
      return [];
    } catch (error) {
      throw located(error, index);
    }
  });
}

/** The actions of a 1.0 flow in version-neutral words. Its match tells UDP ports from TCP ports. */
export function neutralActions(actions: readonly Action[], match: Match = {}): Action[] {
  const otherTransport = match.ip_proto === IpProto.UDP ? 'tcp_' : 'udp_';
  return actions.flatMap((action) => {
    if (action.type === 'strip_vlan') return Action.popVlan();
    if (action.type === 'enqueue') return [Action.setQueue(action.queue_id), Action.output(action.port)];
    if (action.type === 'set_nw_tos') return Action.setField('ip_dscp', action.nw_tos >> 2);
    const entry = SETTERS.find(([field, type]) => type === action.type && !field.startsWith(otherTransport));
    return entry ? Action.setField(entry[0], asFields(action)[entry[2]] as string | number) : action;
  });
}
