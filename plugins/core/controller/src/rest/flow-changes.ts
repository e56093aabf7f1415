// Turns the flows of a PUT or DELETE into the messages that do what the caller means.
import {
  ALL_TABLES,
  CaravanError,
  type Flow,
  type FlowMod,
  type FlowStats,
  matchKey,
  type OfVersion,
} from '@caravan/sdk';

/** Clients repeat the whole flow, but only these fields select. */
export function removalOf(flow: FlowMod, version: OfVersion): FlowMod {
  const { type, command, priority, match, cookie_mask, out_port, out_group } = flow;
  const table_id = flow.table_id ?? (version === '1.0' ? 0 : ALL_TABLES);
  return {
    type,
    command,
    table_id,
    priority,
    match,
    out_port,
    out_group,
    ...(cookie_mask && { cookie: flow.cookie, cookie_mask }),
  };
}

const identityOf = ({ priority, match }: Flow): string => `${priority} ${matchKey(match)}`;

function selects({ table_id, cookie = 0n, cookie_mask = 0n }: FlowMod, present: FlowStats): boolean {
  return (
    (table_id ?? present.table_id) === present.table_id && ((cookie ^ present.cookie) & cookie_mask) === 0n
  );
}

/** A switch's modify changes only what a flow does, so any other difference takes an add over the old flow. */
function replacementOf(flow: FlowMod, present: FlowStats): FlowMod {
  const kept = {
    cookie: flow.cookie_mask ? present.cookie : (flow.cookie ?? present.cookie),
    idle_timeout: flow.idle_timeout ?? present.idle_timeout,
    hard_timeout: flow.hard_timeout ?? present.hard_timeout,
    flags: flow.flags?.length ? flow.flags : present.flags,
  };
  const onlyActions =
    kept.cookie === present.cookie &&
    kept.idle_timeout === present.idle_timeout &&
    kept.hard_timeout === present.hard_timeout &&
    (kept.flags ?? []).every((flag) => present.flags?.includes(flag));
  const command = onlyActions ? 'modify_strict' : 'add';
  return { ...flow, ...kept, command, table_id: present.table_id, cookie_mask: undefined };
}

/** Throws `not-found` unless the switch holds every flow. One with the loose `modify` goes as it is. */
export function updatesOf(flows: readonly FlowMod[], held: readonly FlowStats[]): FlowMod[] {
  const byIdentity = new Map<string, FlowStats[]>();
  for (const each of held) {
    const identity = identityOf(each);
    byIdentity.set(identity, [...(byIdentity.get(identity) ?? []), each]);
  }
  return flows.map((flow, index) => {
    if (flow.command === 'modify') return flow;
    const [present, another] = byIdentity.get(identityOf(flow))?.filter((each) => selects(flow, each)) ?? [];
    const which = `the match and priority of ${flows.length === 1 ? 'this flow' : `flows[${index}]`}`;
    if (!present)
      throw new CaravanError(
        'not-found',
        'flow-unknown',
        `No such flow: none has ${which}. Add it with POST.`,
      );
    if (another)
      throw new CaravanError(
        'invalid',
        'flow-ambiguous',
        `Flows in several tables have ${which}. Give a table_id.`,
      );
    return replacementOf(flow, present);
  });
}
