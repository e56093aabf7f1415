import type { Backlog, Unstored } from '../backlog.ts';
import type { Archive } from './archive.ts';

/** Enough to share disk syncs, and few enough to leave the event loop to packets. */
const SERIES_AT_ONCE = 64;

/** Moves the backlog into the archive. What a failure leaves unwritten stays for the next time. */
export async function writeBacklog(backlog: Backlog, archive: Archive, maxSeries: number): Promise<void> {
  const bySeries = new Map<string, Unstored[]>();
  for (const each of backlog.list())
    if (!bySeries.get(each.descriptor.uid)?.push(each)) bySeries.set(each.descriptor.uid, [each]);

  let room = maxSeries - archive.size;
  const groups: Unstored[][] = [];
  for (const [uid, points] of bySeries) {
    if (archive.find(uid) || room-- > 0) groups.push(points);
    else {
      backlog.dropped += points.length;
      backlog.remove(points);
    }
  }

  while (groups.length > 0) {
    const writes = groups.splice(0, SERIES_AT_ONCE).map(async (points) => {
      await archive.append(points);
      backlog.remove(points);
    });
    // All must have ended before the next try, or two could rewrite one chunk.
    await Promise.allSettled(writes);
    await Promise.all(writes);
  }
}
