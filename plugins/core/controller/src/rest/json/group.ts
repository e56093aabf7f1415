import { ANY_GROUP, type Bucket, type Group, type GroupMod, Port, type Static, Type } from '@caravan/sdk';
import { actionsJson, readActions } from './actions.ts';
import { readHead, STATISTICS_KEYS } from './entry.ts';
import { Envelope } from './envelope.ts';
import { groupOrAny } from './flow.ts';
import { Objects, Owner, WordOrCode } from './schemas.ts';
import { Fields, listOf, type Read } from './structure.ts';
import { between, port, uint, wordOrCode } from './values.ts';

const INPUTS = {
  id: 'Required, unless the URL has it.',
  type: 'Required: all, select, indirect or ff.',
  buckets: 'A list of objects with actions, and optionally weight, watch_port and watch_group.',
  command: 'add (the default), modify or delete.',
};
const KEYS = [...Object.keys(INPUTS), ...STATISTICS_KEYS, 'ref_count', 'bucket_stats', 'properties'];

export const groupEnvelope = new Envelope('group', INPUTS, {
  id: 1,
  type: 'all',
  buckets: [{ actions: [{ output: 1 }] }, { actions: [{ output: 2 }] }],
});

export const groupId = between(0, 0xffffff00);
const readType = wordOrCode(8, 'all', 'select', 'indirect', 'ff');

function readBucket(usualWeight: number): Read<Bucket> {
  return (json, path) => {
    const fields = new Fields(json, path, ['weight', 'watch_port', 'watch_group', 'actions']);
    return {
      weight: fields.optional('weight', uint(16).read) ?? usualWeight,
      watch_port: fields.optional('watch_port', port.read),
      watch_group: fields.optional('watch_group', groupOrAny.read),
      actions: fields.optional('actions', readActions('1.3')) ?? [],
    };
  };
}

export const groupRemoval = (group_id: number): GroupMod => ({
  type: 'group_mod',
  command: 'delete',
  group_id,
  group_type: 'all',
  buckets: [],
});

export function readGroup(idInPath?: number): Read<GroupMod> {
  return (json, path) => {
    const fields = new Fields(json, path, KEYS);
    const [command, group_id] = readHead(fields, groupId, idInPath);
    if (command === 'delete') return groupRemoval(group_id);
    const group_type = fields.required('type', readType);
    // A select group never picks a bucket of weight 0, and other types allow no other weight.
    const buckets = fields.optional('buckets', listOf(readBucket(group_type === 'select' ? 1 : 0))) ?? [];
    return { type: 'group_mod', command, group_id, group_type, buckets };
  };
}

export const GroupJson = Type.Object({
  id: Type.Integer(),
  type: WordOrCode,
  owner: Owner,
  buckets: Type.Array(
    Type.Object({
      weight: Type.Integer(),
      watch_group: Type.Integer(),
      watch_port: Type.Integer(),
      actions: Objects,
    }),
  ),
});

export function groupJson(group: Group, owner?: string): Static<typeof GroupJson> {
  return {
    id: group.group_id,
    type: group.group_type,
    owner,
    buckets: group.buckets.map(({ weight = 0, watch_group = ANY_GROUP, watch_port = Port.ANY, actions }) => ({
      weight,
      watch_group,
      watch_port,
      actions: actionsJson(actions),
    })),
  };
}
