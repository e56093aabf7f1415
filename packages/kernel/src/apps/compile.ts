import { setFlagsFromString } from 'node:v8';
import { compileFunction } from 'node:vm';

/**
 * Compiles code that will be replaced one day. In Node 24, V8's compilation cache would keep each source
 * text and its code long after the app has gone, which is about 2.8 MB for each upgrade of a 1.2 MB bundle.
 */
export function compileUncached(
  ...args: Parameters<typeof compileFunction>
): ReturnType<typeof compileFunction> {
  setFlagsFromString('--no-compilation-cache');
  try {
    return compileFunction(...args);
  } finally {
    setFlagsFromString('--compilation-cache');
  }
}
