import type { Adjacency } from './adjacency.ts';

const NONE = -1;

/**
 * By switch, a number that it shares with just those that it reaches and is reached by. This is Tarjan's
 * algorithm without recursion: a chain of switches can be longer than the stack.
 */
export function strongGroups({ dpids, firstLink, target }: Adjacency): Int32Array {
  const groupOf = new Int32Array(dpids.length).fill(NONE);
  /** Where a switch stands in `open`, and the lowest such place that it leads back to. */
  const place = new Int32Array(dpids.length).fill(NONE);
  const lowest = new Int32Array(dpids.length);
  const nextLink = firstLink.slice();
  const open: number[] = [];
  const path: number[] = [];
  for (let start = 0; start < dpids.length; start++) {
    if (place[start] === NONE) path.push(start);
    while (path.length > 0) {
      const at = path[path.length - 1] as number;
      if (place[at] === NONE) place[at] = lowest[at] = open.push(at) - 1;
      const link = nextLink[at] as number;
      if (link === firstLink[at + 1]) {
        path.pop();
        if (lowest[at] === place[at])
          for (const member of open.splice(place[at] as number)) groupOf[member] = at;
        continue;
      }
      const to = target[link] as number;
      // A link to a new switch is looked at again on the way back.
      if (place[to] === NONE) path.push(to);
      else {
        if (groupOf[to] === NONE) lowest[at] = Math.min(lowest[at] as number, lowest[to] as number);
        nextLink[at] = link + 1;
      }
    }
  }
  return groupOf;
}
