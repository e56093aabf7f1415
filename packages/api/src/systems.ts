import { token } from '@caravan/kernel/model';

/** One controller. */
export interface SystemInfo {
  /** Made at the first start, and kept in the data folder. */
  readonly uid: string;
  readonly version: string;
  /** The IP address by which others reach it. */
  readonly address: string;
  readonly role: 'leader' | 'member';
  readonly status: 'active' | 'suspended' | 'unreachable';
}

/** Needs no store. A standalone controller is the active leader, and the only one listed. */
export interface Systems {
  /** Live, but its `uid` never changes. */
  readonly self: SystemInfo;
  /** Includes this controller. */
  list(): SystemInfo[];
}

export const Systems = token<Systems>('caravan.systems');

/** Provided by whatever joins controllers into a team. `Systems` reports what it says. */
export interface TeamMembers {
  /** Includes this controller; empty while it is in no team. Must not call `Systems`. */
  list(): readonly SystemInfo[];
}

export const TeamMembers = token<TeamMembers>('caravan.team-members');
