import { Action, type Match, neutralActions, type OfVersion, Port, WHOLE_PACKET } from '@caravan/sdk';
import { EXTENSION_KEYS, extensionJson, readExtension } from './extensions.ts';
import { fieldJson, readFields } from './match.ts';
import { badShape, badValue } from './refusals.ts';
import { Fields, type JsonObject, listOf, type Read } from './structure.ts';
import { bytes, ethType, type Form, port, truth, uint } from './values.ts';

/** Actions that are written as `true`. */
const PLAIN = ['pop_vlan', 'pop_pbb', 'dec_nw_ttl', 'dec_mpls_ttl', 'copy_ttl_in', 'copy_ttl_out'];

/** Actions with one number, and the codec's name for that number. */
const NUMBERED = new Map<string, readonly [argument: string, form: Form<number>]>([
  ['output', ['port', port]],
  ['group', ['group_id', uint(32)]],
  ['set_queue', ['queue_id', uint(32)]],
  ['set_nw_ttl', ['nw_ttl', uint(8)]],
  ['set_mpls_ttl', ['mpls_ttl', uint(8)]],
  ['push_vlan', ['ethertype', ethType]],
  ['push_mpls', ['ethertype', ethType]],
  ['pop_mpls', ['ethertype', ethType]],
  ['push_pbb', ['ethertype', ethType]],
]);

/** As hp-sdn-client spells `dec_mpls_ttl`. */
const MISSPELT = 'dec_mpls_ttls';
const NAMES = [...NUMBERED.keys(), ...PLAIN, 'set_field', ...EXTENSION_KEYS, MISSPELT];
const KEYS = [...NAMES, 'max_len', 'port', 'data'];

const readSetField: Read<Action[]> = (json, path) => {
  const fields = readFields(json, path);
  if (fields.length === 0) throw badValue(path, 'name the field to set, as in {"ip_dscp": 18}.');
  return fields.map(({ name, value }) => ({ type: 'set_field', field: name, value }) as Action);
};

function readEnqueue(fields: Fields, version: OfVersion): Action[] {
  const queue = fields.required('set_queue', uint(32).read);
  const to = fields.required('port', port.read);
  return version === '1.0'
    ? [{ type: 'enqueue', queue_id: queue, port: to }]
    : [Action.setQueue(queue), Action.output(to)];
}

/** A list in place of the value repeats the action, as in `{"output": [1, 2]}`. */
function readAction(fields: Fields, version: OfVersion): Action[] {
  fields.onlyBeside('max_len', 'output');
  fields.onlyBeside('port', 'set_queue');
  fields.onlyBeside('data', ...EXTENSION_KEYS);
  const [name, second] = fields.keys.filter((key) => NAMES.includes(key));
  if (name === undefined || second !== undefined)
    throw badShape(fields.path, 'each object holds exactly one action, because their order matters.');
  if (fields.has('port')) return readEnqueue(fields, version);
  if (name === 'set_field') return fields.required(name, listOf(readSetField)).flat();
  if (name === 'experimenter' || name === 'unknown') return [readExtension(name, fields)];
  const numbered = NUMBERED.get(name);
  if (!numbered) {
    const type = name === MISSPELT ? 'dec_mpls_ttl' : name;
    return fields.required(name, listOf(truth)).flatMap((wanted) => (wanted ? [{ type } as Action] : []));
  }
  const [argument, form] = numbered;
  const limit = fields.has('max_len') && { max_len: fields.required('max_len', uint(16).read) };
  return fields
    .required(name, listOf(form.read))
    .map((value) => ({ type: name, [argument]: value, ...limit }) as Action);
}

/** hp-sdn-client nests lists of actions, and sends an experimenter's `data` as an object of its own. */
export function readActions(version: OfVersion): Read<Action[]> {
  const readObjects = listOf(listOf((json, path) => new Fields(json, path, KEYS)));
  return (json, path) => {
    const actions: Action[] = [];
    for (const fields of readObjects(json, path).flat()) {
      const last = actions.at(-1);
      if (last?.type === 'experimenter' && !last.data && fields.keys.join() === 'data')
        actions[actions.length - 1] = { ...last, data: fields.required('data', bytes.read) };
      else for (const action of readAction(fields, version)) actions.push(action);
    }
    return actions;
  };
}

function actionJson(action: Action): JsonObject {
  if (action.type === 'set_field') return { set_field: fieldJson(action.field, action.value) };
  if (action.type === 'enqueue') return { set_queue: action.queue_id, port: port.write(action.port) };
  if (action.type === 'experimenter' || action.type === 'unknown') return extensionJson(action);
  if (action.type === 'output' && action.port === Port.CONTROLLER) {
    const { max_len = WHOLE_PACKET } = action;
    if (max_len !== WHOLE_PACKET) return { output: port.write(action.port), max_len };
  }
  const [argument, form] = NUMBERED.get(action.type) ?? [];
  return { [action.type]: argument && form ? form.write(Reflect.get(action, argument)) : true };
}

/** `match` tells whether a 1.0 action rewrites a TCP or a UDP port. */
export function actionsJson(actions: readonly Action[], match?: Match): JsonObject[] {
  return actions
    .flatMap((action) => (action.type === 'enqueue' ? action : neutralActions([action], match)))
    .map(actionJson);
}
