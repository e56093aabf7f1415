import { CaravanError, type MessageDraft } from '@caravan/sdk';

const TAG_SHIFT = 48n;
export const TAG_MASK = 0xffffn << TAG_SHIFT;

export const tagOf = (cookie: bigint): number => Number(cookie >> TAG_SHIFT);
export const baseCookie = (tag: number): bigint => BigInt(tag) << TAG_SHIFT;

/** Puts the owner's tag above the 48 bits that are the app's. A cookie read back from a switch has it already. */
export function ownedCookie(tag: number, cookie = 0n): bigint {
  if (typeof cookie !== 'bigint' || (tagOf(cookie) !== 0 && tagOf(cookie) !== tag)) {
    const message = `The cookie ${String(cookie)} is no bigint of at most 48 bits; the top 16 name the flow's owner.`;
    throw new CaravanError('invalid', 'bad-cookie', message);
  }
  return cookie | baseCookie(tag);
}

/** Marks a flow as an app's. In a deletion the cookie is only a filter, which may name another owner. */
export function owned(tag: number, draft: MessageDraft): MessageDraft {
  if (draft.type !== 'flow_mod') return draft;
  const deletes = draft.command === 'delete' || draft.command === 'delete_strict';
  if (deletes && typeof draft.cookie === 'bigint' && tagOf(draft.cookie) !== 0) return draft;
  return { ...draft, cookie: ownedCookie(tag, draft.cookie) };
}
