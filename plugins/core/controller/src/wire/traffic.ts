import type { Dpid } from '@caravan/sdk';

export interface Peer {
  readonly dpid: Dpid | undefined;
}

/** Sees whole messages, back to back. The bytes may change once it returns. */
export type Tap = (peer: Peer, direction: 'in' | 'out', bytes: Buffer) => void;

/** What all connections have carried. It is touched once for each read and write, not for each message. */
export class Traffic {
  messagesIn = 0;
  messagesOut = 0;
  tap: Tap | undefined;
}
