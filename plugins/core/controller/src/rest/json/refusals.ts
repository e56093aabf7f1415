import { CaravanError } from '@caravan/sdk';

const MAX_QUOTED = 60;

function quoted(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'an object';
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text;
}

/** Existing clients tell a wrong shape from a wrong value by the first three words. */
export function badShape(path: string, problem: string): CaravanError {
  const message = `Invalid JSON format: ${path || 'the body'}: ${problem}`;
  return new CaravanError('invalid', 'invalid-json', message, { details: { path } });
}

export function badValue(path: string, problem: string): CaravanError {
  return new CaravanError('invalid', 'bad-value', `${path}: ${problem}`, { details: { path } });
}

export const expected = (what: string, value: unknown): string => `expected ${what}, not ${quoted(value)}.`;

/** What `ovs-ofctl` and OpenFlow 1.0 call things, which no edit distance would lead back from. */
const OTHER_NAMES = new Map([
  ['dl_src', 'eth_src'],
  ['dl_dst', 'eth_dst'],
  ['dl_type', 'eth_type'],
  ['dl_vlan', 'vlan_vid'],
  ['nw_src', 'ipv4_src'],
  ['nw_dst', 'ipv4_dst'],
  ['nw_proto', 'ip_proto'],
  ['nw_tos', 'ip_dscp'],
  ['strip_vlan', 'pop_vlan'],
  ['flags', 'flow_mod_flags'],
  ['command', 'flow_mod_cmd'],
  ['group_id', 'id'],
  ['meter_id', 'id'],
]);

export function suggestion(word: string, known: readonly string[]): string {
  const usual = OTHER_NAMES.get(word);
  const start = word.slice(0, MAX_QUOTED);
  const distances = known.map((name) => editDistance(start, name));
  const nearest = usual && known.includes(usual) ? usual : known[distances.indexOf(Math.min(...distances))];
  return `Did you mean "${nearest}"?`;
}

export function unknownKey(path: string, key: string, known: readonly string[]): CaravanError {
  return badShape(pathTo(path, key.slice(0, MAX_QUOTED)), `unknown field. ${suggestion(key, known)}`);
}

export const pathTo = (path: string, key: string): string => (path ? `${path}.${key}` : key);

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (const letter of from) {
    const row = [(above[0] ?? 0) + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = (above[column] ?? 0) + (letter === to[column] ? 0 : 1);
      row.push(Math.min(replace, (above[column + 1] ?? 0) + 1, (row[column] ?? 0) + 1));
    }
    above = row;
  }
  return above[to.length] ?? 0;
}
