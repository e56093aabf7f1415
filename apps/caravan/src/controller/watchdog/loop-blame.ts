import type { Verdict } from '../../supervisor/protocol.ts';
import type { Sample } from './shared.ts';

/** A loop of promise callbacks spends most of its time between them, where no app shows. */
const LEAST_SHARE = 0.2;

/**
 * The app whose loop the samples show. That one is in all of them, while an app that it calls is in only some;
 * among equals it is the innermost. An essential app is named only when no other is.
 */
export function blameForLoop(samples: readonly Sample[]): Pick<Verdict, 'culprit' | 'stack'> {
  const sightings = samples.flatMap(({ suspects, stack }) =>
    suspects.map((culprit) => ({ culprit, stack, key: `${culprit.appId} ${culprit.revision}` })),
  );
  const count = (key: string): number => sightings.filter((each) => each.key === key).length;
  const [first] = sightings
    .filter(({ key }) => count(key) >= samples.length * LEAST_SHARE)
    .sort((a, b) => Number(a.culprit.essential) - Number(b.culprit.essential) || count(b.key) - count(a.key));
  if (!first) return { stack: samples[0]?.stack };
  const own = sightings.find(({ key, stack }) => key === first.key && stack.includes(first.culprit.appId));
  return { culprit: first.culprit, stack: (own ?? first).stack };
}
