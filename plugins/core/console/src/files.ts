import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { CaravanError, type RouteReply } from '@caravan/sdk';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "font-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const MEDIA_TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
  ['.woff2', 'font/woff2'],
]);

/** No part starts with a dot, so the path cannot leave its folder. */
const PLAIN_PATH = /^(?:[\w-][\w.-]*\/)*[\w-][\w.-]*$/;

export const noSuchFile = (path: string): CaravanError =>
  new CaravanError('not-found', 'no-file', `No such file: ${path}. Reload the page.`);

/** `lasting` is for a URL whose content never changes. */
export async function serveFile(
  reply: RouteReply,
  folder: string,
  path: string,
  caching: 'lasting' | 'fresh',
): Promise<Buffer> {
  const type = MEDIA_TYPES.get(extname(path));
  if (!type || !PLAIN_PATH.test(path)) throw noSuchFile(path);
  const content = await readFile(join(folder, path)).catch(() => {
    throw noSuchFile(path);
  });
  reply
    .header('Content-Type', type)
    .header('Content-Security-Policy', POLICY)
    .header('Cross-Origin-Resource-Policy', 'same-origin')
    .header('Referrer-Policy', 'no-referrer')
    .header('Cache-Control', caching === 'lasting' ? 'max-age=31536000, immutable' : 'no-cache');
  return content;
}
