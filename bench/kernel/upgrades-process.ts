// Runs in a process of its own, on the Node under test: upgrades an app again and again, and prints the heap's growth.
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { text } from 'node:stream/consumers';
import { setImmediate } from 'node:timers/promises';

import { readZip, writeZip } from '../../packages/kernel/src/archive/index.ts';
import { startHarness } from '../../sdk/src/testing/harness.ts';

const WARM_UP = 20;
const CODE = 'bundles/main/index.cjs';

async function heapUsed(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    await setImmediate();
    globalThis.gc?.();
  }
  const { heapUsed, external } = process.memoryUsage();
  // Node keeps a long source text outside the heap, where it must not go unnoticed.
  return heapUsed + external;
}

async function main([zip = '', webPlugin = '', upgrades = '0']: string[]): Promise<void> {
  const files = await readZip(readFileSync(zip));
  const code = Buffer.from(files.get(CODE) ?? []).toString();
  const harness = await startHarness({ apps: [{ folder: webPlugin, essential: true }] });
  const origin = /https:\/\/[^/]+/.exec(harness.announcements.join())?.[0];
  let before = 0;
  for (let turn = -WARM_UP; turn < Number(upgrades); turn++) {
    if (turn === 0) before = await heapUsed();
    // Each revision has a text of its own, so no cache can share it with the one before.
    await harness.apps.stage(
      writeZip(new Map(files).set(CODE, Buffer.from(code.replace('@TURN@', `${turn}`)))),
    );
    await harness.apps.act('bench.upgraded', 'install');
    const answer = await new Promise<string>((resolve, reject) => {
      const options = { rejectUnauthorized: false };
      get(`${origin}/sdn/bench/v1.0/turn`, options, (reply) => resolve(text(reply))).on('error', reject);
    });
    if (answer !== `${turn}`) throw new Error(`Revision ${turn} answered ${answer}`);
  }
  console.log((await heapUsed()) - before);
  await harness.stop();
}

void main(process.argv.slice(2));
