import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type Needs, npmFolder, type PackageSet } from '../../../test/system/support/needs.ts';
import type { Graph, Wired } from '../graph.ts';

const PACKAGES: PackageSet = { name: 'cordis', packages: ['cordis@3.18.1'] };

export const cordisNeeds: Needs = { npm: [PACKAGES] };

/** As much of a cordis context as is used here. */
interface Context {
  readonly lifecycle: { flush(): Promise<void> };
  plugin(plugin: { inject: string[]; apply(context: Context): void }): void;
  get(name: string): unknown;
  set(name: string, service: object): () => void;
  on(event: 'dispose', listener: () => void): void;
  start(): Promise<void>;
  stop(): Promise<void>;
}

export async function wireInCordis(graph: Graph): Promise<Wired> {
  const cordis = createRequire(join(npmFolder(PACKAGES), 'here'))('cordis');
  const root: Context = new cordis.Context();
  let active = 0;
  for (const [n, needs] of graph.entries()) {
    const inject = needs.map((need) => `s${need}`);
    root.plugin({
      inject,
      apply(context) {
        active++;
        context.on('dispose', () => void active--);
        context.set(`s${n + 1}`, { references: inject.map((name) => context.get(name)) });
      },
    });
  }
  await root.start();
  let unset: (() => void) | undefined;
  return {
    size: graph.length,
    provide() {
      unset = root.set('s0', {});
      return root.lifecycle.flush();
    },
    withdraw() {
      unset?.();
      return root.lifecycle.flush();
    },
    active: () => active,
    stop: () => root.stop(),
  };
}
