import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Backlog } from '../src/events/backlog.ts';
import { Subscription } from '../src/events/subscription.ts';

test('however slowly a client reads, it holds little memory and misses nothing without a RESET', () => {
  const padding = 'x'.repeat(20_000);
  fc.assert(
    fc.property(fc.array(fc.nat(15), { maxLength: 8 }), (bursts) => {
      const backlog = new Backlog(5);
      const stream = new Subscription(backlog, undefined, undefined);
      let published = 0;
      let text = '';
      for (const burst of bursts) {
        for (let n = 0; n < burst; n++) backlog.publish('t', { n: ++published, padding });
        expect(stream.readableLength).toBeLessThan(2 * 65_536);
        for (let chunk = stream.read(); chunk; chunk = stream.read()) text += chunk;
      }
      let seen = 0;
      for (const [, position, json] of text.matchAll(/id: \w+-(\d+)\n.*\ndata: (.*)/g)) {
        const { type, n } = JSON.parse(json);
        if (type === 'RESET') seen = Number(position);
        else if (!type) expect(n).toBe(++seen);
      }
      expect(seen).toBe(published);
    }),
    { numRuns: 40 },
  );
});
