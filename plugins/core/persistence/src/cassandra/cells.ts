// A small row is copied into every order that it is read in. A large one is stored once, and referred to.

const SMALL_CHARACTERS = 2048;
const INLINE = '=';
const REFERENCE = '@';

export function isLarge(body: string): boolean {
  return body.length > SMALL_CHARACTERS;
}

export function cellOf(key: string, body: string): string {
  return isLarge(body) ? REFERENCE + key : INLINE + body;
}

/** If so, the cell's content is the row's key. Otherwise it is the row's body. */
export function isReference(cell: string): boolean {
  return cell.startsWith(REFERENCE);
}

export function contentOf(cell: string): string {
  return cell.slice(1);
}
