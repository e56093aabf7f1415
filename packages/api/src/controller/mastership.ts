import { type Disposable, token } from '@caravan/kernel/model';
import type { Datapath } from './datapath.ts';

export interface RoleAssignment {
  readonly role: 'master' | 'slave';
  /** Must grow with each change of master: a switch refuses one below the highest that it has seen. */
  readonly generation: bigint;
}

/**
 * Decides which switches this controller is master of. Without this service it is master of all, and sends
 * no role request. If the service goes, the controller is a slave everywhere until it is back; so provide it
 * even while the team cannot be reached.
 */
export interface Mastership {
  /**
   * Called for each switch once it has identified itself, perhaps before `Controller` lists it; the result is
   * disposed of when it disconnects. The controller is its slave until `assign` says otherwise.
   *
   * `assign` sends a role request (Nicira's on 1.0, which carries no generation), and settles with the
   * switch's answer. `slave` holds at once, `master` only when the switch has agreed. The last call wins.
   */
  follow(datapath: Datapath, assign: (assignment: RoleAssignment) => Promise<void>): Disposable;
}

export const Mastership = token<Mastership>('caravan.mastership');
