import { Cell } from './cell.ts';
import { href, parseHash } from './place.ts';

export const place = new Cell(parseHash(location.hash));
addEventListener('hashchange', () => place.set(parseHash(location.hash)));

export function navigate(view: string, ctx?: string, sub?: string): void {
  location.hash = href(view, ctx, sub);
}

/** Goes there once the work is done, unless the user has gone elsewhere meanwhile. */
export async function navigateAfter(work: Promise<unknown>, view: string, ctx?: string): Promise<void> {
  const from = location.hash;
  await work;
  if (location.hash === from) navigate(view, ctx);
}
