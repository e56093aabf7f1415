const MAX_FRAMES = 100;

/** The frames that led to the running call of `above`, whatever apps have done to the settings of `Error`. */
export function currentStack(above: (...args: never[]) => unknown): string {
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = MAX_FRAMES;
  Error.prepareStackTrace = (_, frames) => frames.map((frame) => `    at ${frame}`).join('\n');
  try {
    const holder = { stack: '' };
    Error.captureStackTrace(holder, above);
    // The first frame of a probe is the inspector's expression.
    return holder.stack.replace(/^ +at <anonymous>.*\n?/, '');
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}
