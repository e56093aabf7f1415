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
 * Whose code a stack shows, likeliest culprit first: installed apps from the innermost frame out, then shipped apps
 * that can be stopped, then essential ones. A service that throws at its caller's bad argument is not the one at fault.
 */
export function culpritsOf(stack: string, running: readonly Runtime[], shelf: Shelf): Culprit[] {
  const frames = framesOf(stack);
  const installed = frames
    .flatMap((frame) => shelf.owning(frame) ?? [])
    .map((each) => ({ ...each, essential: false }));
  const shipped = frames.flatMap((frame) =>
    running.filter(({ handle: { folder } }) => folder !== '' && frame.includes(folder + sep)),
  );
  return distinct([...installed, ...shipped.map(asCulprit)]);
}

export function asCulprit({ handle, essential }: Runtime): Culprit {
  return { appId: handle.id, revision: handle.revision, essential };
}

/** Each revision once, and the essential ones last. */
export function distinct(culprits: readonly Culprit[]): Culprit[] {
  const byName = new Map(culprits.map((each) => [`${each.appId} ${each.revision}`, each]));
  return [...byName.values()].sort((a, b) => Number(a.essential) - Number(b.essential));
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
