import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { AppFiles } from '@caravan/kernel/archive';

/**
 * Puts a source map into each bundle that names the project's files where they are. Every upload runs from a
 * new folder, so with relative names a debugger would lose its breakpoints at each swap.
 */
export function withDebuggerMaps(files: AppFiles, project: string): AppFiles {
  const changed = new Map(files);
  for (const [path, code] of files) {
    const mapFile = /^bundles\/[^/]+\/index\.cjs$/.test(path) && files.get(`${path}.map`);
    if (!mapFile) continue;
    const map = JSON.parse(Buffer.from(mapFile).toString()) as { sources: string[] };
    const sources = map.sources.map(
      (source) => pathToFileURL(resolve(project, dirname(path), decoded(source))).href,
    );
    const inline = Buffer.from(JSON.stringify({ ...map, sources })).toString('base64');
    // Of several such comments, the last counts.
    const comment = `//# sourceMappingURL=data:application/json;base64,${inline}\n`;
    changed.set(path, Buffer.concat([code, Buffer.from(comment)]));
  }
  return changed;
}

/** A map names its sources by relative URL. */
function decoded(source: string): string {
  try {
    return decodeURIComponent(source);
  } catch {
    return source;
  }
}
