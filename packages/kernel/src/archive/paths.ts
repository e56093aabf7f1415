import { isUtf8 } from 'node:buffer';
import { isClutter, MANIFEST, quote, refusal } from './files.ts';

const MAX_PATH_BYTES = 1024;
const MAX_SEGMENT_BYTES = 255;
const MAX_DEPTH = 32;

/** What the `jar` tool adds to whatever it packs. */
const JAR_MANIFEST = 'META-INF/MANIFEST.MF';
/** The upper half of code page 437, in which zips named their entries before UTF-8, as Windows still may. */
const CP437 =
  'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0';

export function decodeName(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return Buffer.from(bytes).toString();
  return Array.from(bytes, (byte) => CP437[byte - 128] ?? String.fromCharCode(byte)).join('');
}

/** An entry's name as a path inside the app's folder; empty for that folder itself. */
export function safePath(name: string): string {
  const unsafe = (problem: string): Error =>
    refusal('unsafe-path', `The zip entry ${quote(name)} ${problem}. Zip the app's own folder again.`);
  const segments = name.normalize('NFC').split(/[\\/]/);
  if (/^([\\/]|[A-Za-z]:)/.test(name) || segments.includes('..'))
    throw unsafe("has a path that leaves the app's folder");
  if (/\p{Cc}/u.test(name)) throw unsafe('has a control character in its name');
  const tooLong =
    Buffer.byteLength(name) > MAX_PATH_BYTES ||
    segments.length > MAX_DEPTH ||
    segments.some((segment) => Buffer.byteLength(segment) > MAX_SEGMENT_BYTES);
  if (tooLong) {
    throw unsafe(
      `is over the limit of ${MAX_PATH_BYTES} bytes a path, ${MAX_SEGMENT_BYTES} a name or ${MAX_DEPTH} levels`,
    );
  }
  return segments.filter((segment) => segment !== '' && segment !== '.').join('/');
}

function duplicate(name: string): Error {
  return refusal(
    'duplicate-entry',
    `The zip has a duplicate entry: ${name} is there twice. Keep one of them.`,
  );
}

/** Drops clutter and wrapping folders, and refuses names that would land on one another. */
export function arrange<Entry>(entries: readonly (readonly [string, Entry])[]): [string, Entry][] {
  // Without a manifest of ours, the jar's is what shows a Java app.
  const isOurs = entries.some(([path]) => `/${path}`.endsWith(`/${MANIFEST}`));
  const kept = entries.filter(
    ([path]) => path !== '' && !isClutter(path) && !(isOurs && path === JAR_MANIFEST),
  );
  // Letter case is ignored because some file systems do.
  const taken = new Set<string>();
  for (const [path] of kept) {
    if (taken.has(path.toLowerCase())) throw duplicate(quote(path));
    taken.add(path.toLowerCase());
  }
  for (const path of taken) {
    for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) {
      if (taken.has(path.slice(0, end)))
        throw duplicate(`${quote(path.slice(0, end))}, as file and as folder,`);
    }
  }
  const wrapper = commonFolder(kept.map(([path]) => path));
  return kept.map(([path, entry]) => [path.slice(wrapper.length), entry]);
}

function commonFolder(paths: readonly string[]): string {
  const parent = (path: string): string => path.replace(/[^/]*\/?$/, '');
  let folder = parent(paths[0] ?? '');
  for (const path of paths) while (!path.startsWith(folder)) folder = parent(folder);
  return folder;
}
