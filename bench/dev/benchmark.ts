import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Controller, startController } from '../../test/support/controller.ts';
import { startDev } from '../../test/support/dev.ts';
import type { Benchmark } from '../support/benchmark.ts';
import { figure, formatTable } from '../support/report.ts';
import { median } from '../support/rounds.ts';

const EXAMPLE = fileURLToPath(new URL('../../examples/health-monitor', import.meta.url));
const EDITED = 'bundles/hm-bl/switch-manager.ts';
const MESSAGE = 'There is no switch';

/** The milliseconds from each save until a REST call is answered by the saved code. */
async function timeSaves(controller: Controller, saves: number): Promise<number[]> {
  const project = join(controller.folder, 'project');
  cpSync(EXAMPLE, project, { recursive: true, filter: (path) => basename(path) !== 'node_modules' });
  const original = readFileSync(join(project, EDITED), 'utf8');
  const dev = await startDev(controller, project);
  const times: number[] = [];
  try {
    await dev.next('running');
    for (let save = 0; save < saves; save++) {
      await dev.next('types-ok');
      const marker = `Save number ${save} finds no switch`;
      const saved = performance.now();
      writeFileSync(join(project, EDITED), original.replace(MESSAGE, marker));
      await dev.next('running');
      const { body } = await controller.rest.get(`${controller.origin}/sdn/hm/v1.0/switches/none`);
      times.push(performance.now() - saved);
      if (!body.message.includes(marker)) throw new Error(`The old code answered: ${body.message}`);
    }
  } finally {
    await dev.stop();
  }
  return times;
}

export default {
  description: 'from saving a file of Health Monitor to its new code answering, under "caravan dev"',
  async run({ quick }) {
    const controller = await startController();
    const times = await timeSaves(controller, quick ? 5 : 20).finally(() => controller.close());
    const slowest = Math.max(...times);
    console.log(
      formatTable([
        ['Saves', 'Fastest (ms)', 'Median (ms)', 'Slowest (ms)'],
        [times.length, Math.min(...times), median(times), slowest].map(figure),
      ]),
    );
    return [{ name: 'Save to new code answering, slowest', value: slowest, unit: ' ms', atMost: 1000 }];
  },
} satisfies Benchmark;
