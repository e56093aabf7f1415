import { CaravanError, type Flow, type FlowMod, type MessageDraft } from '@caravan/sdk';

// The top 16 bits of a cookie are its tag: 0xeNNN for an app's flows, 0xfNNN for its initial flows.
const TAG_SHIFT = 48n;
export const FIRST_TAG = 0xe000;
const INITIAL_BIT = 0x1000;
/** The controller's own default flows. */
export const DEFAULT_TAG = 0xffff;

export const tagOf = (cookie: bigint): number => Number(cookie >> TAG_SHIFT);
export const baseCookie = (tag: number): bigint => BigInt(tag) << TAG_SHIFT;
export const ownerTagOf = (cookie: bigint): number => tagOf(cookie) & ~INITIAL_BIT;
export const initialTag = (tag: number): number => tag | INITIAL_BIT;
export const retagged = (tag: number, cookie = 0n): bigint => BigInt.asUintN(48, cookie) | baseCookie(tag);

/** Selects both kinds of an app's flows. */
export const OWNER_MASK = baseCookie(0xffff & ~INITIAL_BIT);
/** As cookie and as mask, selects all default and initial flows. */
export const INITIAL_FLOWS = baseCookie(initialTag(FIRST_TAG));

export const isDeletion = ({ command }: FlowMod): boolean =>
  command === 'delete' || command === 'delete_strict' || command === 3 || command === 4;
export const isAddition = ({ command = 'add' }: Pick<FlowMod, 'command'>): boolean =>
  command === 'add' || command === 0;

/** Puts the owner's tag above the 48 bits that are the app's. A cookie read back from a switch has it already. */
export function ownedCookie(tag: number, cookie = 0n): bigint {
  if (typeof cookie !== 'bigint' || (tagOf(cookie) !== 0 && ownerTagOf(cookie) !== tag)) {
    const message = `The cookie ${String(cookie)} is no bigint of at most 48 bits; the top 16 name the flow's owner.`;
    throw new CaravanError('invalid', 'bad-cookie', message);
  }
  return retagged(tag, cookie);
}

/** Marks a flow as an app's. In a deletion the cookie is only a filter, which may name another owner. */
export function owned(tag: number, draft: FlowMod): MessageDraft {
  if (isDeletion(draft) && typeof draft.cookie === 'bigint' && tagOf(draft.cookie) !== 0) return draft;
  return { ...draft, cookie: ownedCookie(tag, draft.cookie) };
}

/** Deletes just the flow that a switch listed. */
export function deletionOf({ table_id, priority, match }: Flow): FlowMod {
  return { type: 'flow_mod', command: 'delete_strict', table_id, priority, match, verbatim: true };
}
