import { fatTree } from '@caravan/sdk/simulation';
import { flowsOver, pathCount } from './flows.ts';
import { Relay } from './relay.ts';
import { Testbed } from './testbed.ts';

export interface Repair {
  /** Until the last new flow has reached its switch. */
  readonly milliseconds: number;
  /** Until the last deletion of an old one has, too. */
  readonly withDeletions: number;
  readonly paths: number;
  readonly flowMods: number;
}

/** Cuts the links of a k=4 fat tree in turn, with paths between all hosts. */
export async function measureRepairs(count: number): Promise<Repair[]> {
  const relay = new Relay();
  const cutLinks = async (testbed: Testbed): Promise<Repair[]> => {
    const { network } = testbed;
    await testbed.until('pings', async () => (await network.pingAll()).length === 0);
    await testbed.quiet();
    const allPaths = pathCount(network);
    const repairs: Repair[] = [];
    // A stride that shares no factor with the number of links visits them all, and no two neighbours in a row.
    for (let turn = 0; repairs.length < count; turn += 13) {
      const link = network.links[turn % network.links.length];
      const paths = link ? flowsOver(network, link) : 0;
      if (!link || paths === 0) continue;
      const before = testbed.flowMods;
      relay.hold();
      const start = performance.now();
      link.cut();
      const { lastAddition, lastFlowMod } = await relay.releaseWhenQuiet();
      await testbed.quiet();
      repairs.push({
        milliseconds: lastAddition - start,
        withDeletions: lastFlowMod - start,
        paths,
        flowMods: testbed.flowMods - before,
      });
      if (flowsOver(network, link) > 0 || pathCount(network) !== allPaths)
        throw new Error('A path was not repaired');
      const failed = await network.pingAll();
      if (failed.length > 0) throw new Error(`After a repair these pings failed: ${failed.join(', ')}`);
      link.mend();
      await testbed.until(
        'link',
        async () => (await testbed.count('links')) === 2 * network.links.length,
        20,
      );
      await testbed.quiet();
    }
    return repairs;
  };
  try {
    return await Testbed.with(fatTree(4), cutLinks, (port) => relay.listen(port));
  } finally {
    relay.close();
  }
}
