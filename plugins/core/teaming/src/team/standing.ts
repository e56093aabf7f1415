import type { SystemInfo } from '@caravan/sdk';
import type { Member, Presence, View } from './view.ts';

/** The team's members that are running, longest first. Without a team, nobody. */
export function liveMembers(view: View): Presence[] {
  const members = view.get('record')?.members ?? [];
  return members.flatMap(({ uid }) => view.get('live', uid) ?? []).sort((a, b) => a.created - b.created);
}

/** Why the team may not work, if it may not. */
export function missingQuorum(view: View): string | undefined {
  const size = view.get('record')?.members.length ?? 0;
  const running = liveMembers(view).length;
  return size === 0 || running * 2 > size
    ? undefined
    : `only ${running} of the team's ${size} members are running`;
}

/** The members as one of them sees them. The one that has run longest leads, so a leader that returns does not. */
export function roster(view: View, self: string, suspended: boolean): SystemInfo[] {
  const leader = suspended ? undefined : liveMembers(view)[0]?.uid;
  return (view.get('record')?.members ?? []).map((member) => {
    const live = view.get('live', member.uid);
    const { uid, address, version }: Member = live ?? member;
    const other = live && !suspended ? 'active' : 'unreachable';
    const status = uid === self ? (suspended ? 'suspended' : 'active') : other;
    return { uid, address, version, role: uid === leader ? 'leader' : 'member', status };
  });
}
