import { Cell } from './cell.ts';
import { href, parseHash } from './place.ts';

export const place = new Cell(parseHash(location.hash));
addEventListener('hashchange', () => place.set(parseHash(location.hash)));

export function navigate(view: string, ctx?: string, sub?: string): void {
  location.hash = href(view, ctx, sub);
}
