import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { appZip } from '../../test/support/apps.ts';
import { scratchFolder } from '../../test/support/scratch.ts';
import { run } from '../../test/system/support/command.ts';

const fromHere = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** About 1.2 MB of code, with a component in each style, a route, a listener, a timer and configuration. */
const SOURCE = `
  import { Apps, component, setting, Web } from '@caravan/sdk';
  import { Activate, Component, Reference } from '@caravan/sdk/decorators';
  const steps = [${Array.from({ length: 12_000 }, (_, n) => `(x: number) => x + ${n} + '${'-'.repeat(70)}'.length`).join(',\n')}];
  const config = { size: setting.integer({ default: 1, description: 'Size' }) };

  @Component({ name: 'decorated', config })
  class Decorated {
    @Reference(Apps) apps!: Apps;
    @Activate start() { this.apps.onEvent(() => steps.length); }
  }
  export default [Decorated, component({
    name: 'plain', needs: { web: Web }, config,
    activate({ web }) {
      setInterval(() => steps.length, 60_000);
      web.route({ method: 'GET', path: '/sdn/bench/v1.0/turn', summary: 'Turn', access: 'open', handle: () => '@TURN@' });
    },
  })];`;

/** Bytes by which memory grew over the upgrades, in the given Node. */
export async function growthOverUpgrades(node: string, upgrades: number): Promise<number> {
  const { path, remove } = scratchFolder();
  try {
    const [zip, script] = [join(path, 'app.zip'), join(path, 'upgrades.cjs')];
    writeFileSync(zip, await appZip({ id: 'bench.upgraded', source: SOURCE, key: false }));
    await build({
      entryPoints: [fromHere('upgrades-process.ts')],
      outfile: script,
      bundle: true,
      platform: 'node',
      define: { 'import.meta.url': JSON.stringify(new URL('../../sdk/package.json', import.meta.url)) },
    });
    const web = fromHere('../../apps/caravan/dist/apps/caravan.web');
    return Number(await run([node, '--expose-gc', script, zip, web, `${upgrades}`]));
  } finally {
    remove();
  }
}
