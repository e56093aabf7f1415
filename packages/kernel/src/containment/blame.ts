import { sep } from 'node:path';
import type { Runtime } from '../apps/runtime.ts';
import type { Shelf } from '../apps/shelf.ts';
import { framesOf } from './stack.ts';

/** A revision that code belongs to. It need not be loaded any more. */
export interface Culprit {
  readonly appId: string;
  readonly revision: string;
  readonly essential: boolean;
}

/**
 * Whose code a stack shows: the innermost frame of an installed app, else of a shipped app that can be stopped,
 * else of an essential one. A service that throws at its caller's bad argument is not the one at fault.
 */
export function culpritOf(stack: string, running: readonly Runtime[], shelf: Shelf): Culprit | undefined {
  const frames = framesOf(stack);
  for (const frame of frames) {
    const installed = shelf.owning(frame);
    if (installed) return { ...installed, essential: false };
  }
  const shipped = frames.flatMap((frame) =>
    running.filter(({ handle: { folder } }) => folder !== '' && frame.includes(folder + sep)),
  );
  const found = shipped.find(({ essential }) => !essential) ?? shipped[0];
  return found && { appId: found.handle.id, revision: found.handle.revision, essential: found.essential };
}

/** The running app to blame, given the stack's culprit and the app in whose name the failing work was scheduled. */
export function chooseSuspect(
  culprit: Culprit | undefined,
  scheduledBy: string | undefined,
  running: readonly Runtime[],
): Runtime | undefined {
  const byStack = running.find(
    ({ handle }) => handle.id === culprit?.appId && handle.revision === culprit.revision,
  );
  const byContext = running.find(({ name }) => name === scheduledBy);
  const stopped = scheduledBy !== undefined && !byContext;
  // Work left over from an earlier load must not be held against the app that runs now.
  if (stopped && (!culprit || culprit.essential || scheduledBy.startsWith(`${culprit.appId} `)))
    return undefined;
  if (culprit && !byStack) return undefined;
  // An installed app that leaves a rejection unhandled is at fault, whoever made the error.
  if (byContext && !byContext.handle.shipped) return byContext;
  return byStack && !byStack.essential ? byStack : (byContext ?? byStack);
}
