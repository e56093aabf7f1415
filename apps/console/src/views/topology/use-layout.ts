import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Point } from './arrange.ts';
import { type Layout, layOut } from './layout.ts';
import type { Network } from './network.ts';

const KEY = 'caravan.topology.1';

function stored(): Layout | undefined {
  try {
    const layout: Layout = JSON.parse(localStorage.getItem(KEY) ?? '');
    const sound = Object.values(layout.places).every(({ x, y }) => Number.isFinite(x + y));
    return sound && [layout.cables, layout.edges].every(Array.isArray) ? layout : undefined;
  } catch {
    return undefined;
  }
}

interface Arrangement {
  readonly layout: Layout;
  move(dpid: string, to: Point): void;
  arrange(): void;
}

/** The layout outlasts a reload. */
export function useLayout(network: Network): Arrangement {
  const [chosen, choose] = useState(stored);
  const last = useRef({ chosen, layout: chosen });
  const layout = useMemo(
    () => layOut(network, last.current.chosen === chosen ? last.current.layout : chosen),
    [network, chosen],
  );
  last.current = { chosen, layout };
  useEffect(() => localStorage.setItem(KEY, JSON.stringify(layout)), [layout]);
  return {
    layout,
    move: (dpid, { x, y }) =>
      choose({ ...layout, places: { ...layout.places, [dpid]: { x, y } }, edited: true }),
    arrange: () => choose(layOut(network)),
  };
}
