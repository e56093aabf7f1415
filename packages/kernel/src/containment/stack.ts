import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { posix } from 'node:path';
import { inspect } from 'node:util';
import { messageOf } from '../model/errors.ts';

const BUNDLE_FRAME = /([^()]*?[\\/]bundles[\\/][^\\/()]+[\\/]index\.cjs):(\d+):(\d+)/;
const MAX_STACK = 8192;

export function stackOf(thrown: unknown): string | undefined {
  try {
    const stack = (thrown as Error | undefined)?.stack;
    return typeof stack === 'string' ? stack.slice(0, MAX_STACK) : undefined;
  } catch {
    return undefined;
  }
}

/** Also says something useful of `throw { status: 500 }` and of `reject()`. Never throws. */
export function describeThrown(thrown: unknown): string {
  try {
    if (typeof thrown === 'string' || thrown instanceof Error) return messageOf(thrown) || String(thrown);
    return `It threw ${inspect(thrown, { depth: 1, breakLength: Infinity })}, which is not an Error.`;
  } catch {
    return messageOf(thrown);
  }
}

/** The lines of a stack that are frames, innermost first. The message is left out: it may quote any path. */
export function framesOf(stack: string): string[] {
  return stack.split('\n').filter((line) => /^\s+at /.test(line));
}

/** Rewrites the frames that lie in the folder's bundles to the sources that their maps name. */
export function mapStack(stack: string, folder: string): string {
  const maps = new Map<string, SourceMap | undefined>();
  const mapFrame = (line: string): string => {
    const start = line.indexOf(folder);
    const found = start >= 0 && BUNDLE_FRAME.exec(line.slice(start + folder.length));
    if (!found) return line;
    const [position, path = '', row, column] = found;
    const file = `${folder}${path}`;
    if (!maps.has(file)) maps.set(file, readMap(file));
    const origin = maps.get(file)?.findOrigin(Number(row), Number(column));
    if (!origin || !('fileName' in origin)) return line;
    // A map names its sources from the bundle's folder, and people know them from the project's.
    const fromProject = posix.join('/', path.replaceAll('\\', '/'), '..', origin.fileName).slice(1);
    const source = `${fromProject}:${origin.lineNumber}:${origin.columnNumber}`;
    return line.replace(`${folder}${position}`, () => source);
  };
  return stack.split('\n').map(mapFrame).join('\n');
}

function readMap(file: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')));
  } catch {
    // A missing or broken map leaves the frame as it is.
    return undefined;
  }
}
