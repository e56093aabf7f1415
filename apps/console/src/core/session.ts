import type { User } from '@caravan/sdk/view';
import { Cell, useCell } from './cell.ts';

export interface Session extends User {
  readonly token: string;
}

const KEY = 'caravan.session.1';

function stored(): Session | undefined {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? '') ?? undefined;
  } catch {
    return undefined;
  }
}

export const session = new Cell(stored());
/** Whether the last session was ended by the controller and not by the user. */
export const expired = new Cell(false);

// All tabs share one login.
addEventListener('storage', ({ key }) => key === KEY && session.set(stored()));

export function setSession(next: Session | undefined): void {
  if (next) localStorage.setItem(KEY, JSON.stringify(next));
  else localStorage.removeItem(KEY);
  expired.set(false);
  session.set(next);
}

/** A late refusal of an older token must not end a newer login. */
export function expire(token: string | undefined): void {
  if (token === undefined || session.value?.token !== token) return;
  setSession(undefined);
  expired.set(true);
}

export function useIsAdmin(): boolean {
  return useCell(session)?.role === 'admin';
}
