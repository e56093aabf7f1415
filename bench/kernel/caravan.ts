import { type ComponentContext, component, type Registration, token } from '@caravan/sdk';
import { startHarness } from '@caravan/sdk/testing';
import type { Graph, Wired } from './graph.ts';

export async function wireInCaravan(graph: Graph): Promise<Wired> {
  const serviceOf = (n: number) => token<object>(`s${n}`);
  let active = 0;
  const components = graph.map((needs, n) =>
    component({
      name: `c${n}`,
      provides: serviceOf(n + 1),
      needs: Object.fromEntries(needs.map((need, at) => [`r${at}`, serviceOf(need)])),
      activate(references, context) {
        active++;
        context.onDeactivate(() => active--);
        return { references };
      },
    }),
  );
  let root: ComponentContext | undefined;
  let registration: Registration | undefined;
  const provider = component({
    name: 'root',
    activate(_, context) {
      root = context;
    },
  });
  const harness = await startHarness({
    apps: [
      { id: 'root', components: [provider] },
      { id: 'graph', components },
    ],
  });
  return {
    size: graph.length,
    provide() {
      registration = root?.provide(serviceOf(0), {});
      return harness.settled();
    },
    withdraw() {
      registration?.dispose();
      return harness.settled();
    },
    active: () => active,
    stop: harness.stop,
  };
}
