import cytoscape, { type Collection, type Core } from 'cytoscape';
import { LayoutGrid, Maximize, Minus, Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { useCell } from '../../core/cell.ts';
import { useSize } from '../../core/size.ts';
import { theme } from '../../core/theme.ts';
import { Button } from '../../widgets/index.ts';
import type { Traffic } from '../network/port-traffic.ts';
import type { Network } from './network.ts';
import { ACCESS, draw, type Emphasis, sceneOf } from './scene.ts';
import { mapStyle } from './style.ts';
import { useLayout } from './use-layout.ts';

interface MapProps {
  network: Network;
  traffic: Traffic | undefined;
  showHosts: boolean;
  emphasis: Emphasis;
  onPick(id: string | undefined): void;
}

const LARGE = 300;
/** Below this zoom, names cannot be read. */
const READABLE = 0.55;

function fit(cy: Core, shown: Collection = cy.elements()): void {
  cy.resize();
  const { x1, y1, w, h } = shown.boundingBox();
  const zoom = Math.max(cy.minZoom(), Math.min(1.25, (cy.width() - 56) / w, (cy.height() - 130) / h));
  cy.viewport({
    zoom,
    pan: { x: cy.width() / 2 - (x1 + w / 2) * zoom, y: cy.height() / 2 - 12 - (y1 + h / 2) * zoom },
  });
}

export function NetworkMap({ network, traffic, showHosts, emphasis, onPick }: MapProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const map = useRef<Core | undefined>(undefined);
  /** Until the user pans or zooms, the whole network stays in sight. */
  const following = useRef(true);
  const { width, height } = useSize(holder);
  const { layout, move, arrange } = useLayout(network);
  const latest = useRef({ onPick, move });
  latest.current = { onPick, move };
  const large = network.cables.size + network.switches.size > LARGE;
  const shapes = useMemo(
    () => sceneOf(network, layout, traffic, showHosts, emphasis),
    [network, layout, traffic, showHosts, emphasis],
  );

  useEffect(() => {
    const cy = cytoscape({
      container: holder.current,
      minZoom: 0.02,
      maxZoom: 3,
      autounselectify: true,
      boxSelectionEnabled: false,
      textureOnViewport: large,
      // Labels are scaled pictures, which look soft at the screen's own resolution.
      pixelRatio: large ? 'auto' : Math.max(2, devicePixelRatio),
    });
    cy.on('tap', ({ target }) =>
      latest.current.onPick(target === cy ? undefined : target.id().replace(ACCESS, '')),
    );
    cy.on('dragfree', 'node', ({ target }) => latest.current.move(target.id(), target.position()));
    cy.on('dragpan scrollzoom pinchzoom drag', () => {
      following.current = false;
    });
    cy.on('mouseover mouseout', '*', ({ type }) =>
      holder.current?.classList.toggle('pointing', type === 'mouseover'),
    );
    map.current = cy;
    following.current = true;
    return () => cy.destroy();
  }, [large]);
  useEffect(() => void map.current?.style(mapStyle(large)), [large, useCell(theme)]);
  useEffect(() => map.current && draw(map.current, shapes), [large, shapes]);
  useEffect(() => {
    map.current?.resize();
    if (map.current && following.current) fit(map.current);
  }, [large, layout, showHosts, network.hosts.size, width, height]);
  useEffect(() => {
    const cy = map.current;
    const shown = cy?.elements('.picked, .route');
    if (!cy || !shown || shown.empty()) return;
    const [box, sight] = [shown.boundingBox(), cy.extent()];
    if (
      cy.zoom() >= READABLE &&
      box.x1 >= sight.x1 &&
      box.x2 <= sight.x2 &&
      box.y1 >= sight.y1 &&
      box.y2 <= sight.y2
    )
      return;
    if (following.current && !large && cy.nodes().length < 40) return;
    following.current = false;
    fit(cy, shown);
  }, [emphasis.picked, [...emphasis.route].join()]);

  function zoomBy(factor: number): void {
    following.current = false;
    map.current?.zoom({
      level: map.current.zoom() * factor,
      renderedPosition: { x: width / 2, y: height / 2 },
    });
  }
  function showAll(): void {
    following.current = true;
    if (map.current) fit(map.current);
  }

  return (
    <div class="map">
      <div
        ref={holder}
        class="map-canvas"
        role="img"
        aria-label="Map of the network. The list shows the same as tables."
      />
      <ul class="map-legend" aria-label="Legend">
        <li class="load">Idle to busiest</li>
        <li class="route">Path</li>
        <li class="down">Down</li>
      </ul>
      <div class="map-tools">
        <Button kind="quiet" small icon={Plus} label="Zoom in" onClick={() => zoomBy(1.4)} />
        <Button kind="quiet" small icon={Minus} label="Zoom out" onClick={() => zoomBy(1 / 1.4)} />
        <Button kind="quiet" small icon={Maximize} label="Show all" onClick={showAll} />
        <Button
          kind="quiet"
          small
          icon={LayoutGrid}
          label="Arrange again"
          onClick={() => {
            showAll();
            arrange();
          }}
        />
      </div>
    </div>
  );
}
