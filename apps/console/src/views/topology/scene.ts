// What the map shows, as data, and how to bring the canvas in step with it.
import type { Core } from 'cytoscape';
import { portKey, type Traffic } from '../network/port-traffic.ts';
import { formatBitRate, nameOf } from '../network/switches.ts';
import type { Point } from './arrange.ts';
import { placeLabels } from './labels.ts';
import { type Layout, placeHosts } from './layout.ts';
import { type Cable, type End, hostsBySwitch, type Network } from './network.ts';

export interface Shape {
  readonly data: {
    readonly id: string;
    readonly label: string;
    readonly load?: number;
    /** The label's offset. */
    readonly dx?: number;
    readonly dy?: number;
    readonly source?: string;
    readonly target?: string;
  };
  readonly classes: string;
  readonly position?: Point;
}

export interface Emphasis {
  readonly picked?: string;
  /** The ids of the switches, cables and hosts on a path. */
  readonly route: ReadonlySet<string>;
  readonly stoppedAt?: string;
}

/** With more cables than this, only those of interest have their load written on them. */
const MAX_LABELLED = 24;
export const ACCESS = 'access:';

export const sentAt = (traffic: Traffic | undefined, { dpid, port }: End): number | undefined =>
  traffic?.get(portKey(dpid, port))?.sent;

/** That of its busier direction. */
export function loadOf(traffic: Traffic | undefined, { ends, state }: Cable): number | undefined {
  const rates = ends.flatMap((end) => sentAt(traffic, end) ?? []);
  return state === 'down' || rates.length === 0 ? undefined : Math.max(...rates);
}

export function sceneOf(
  network: Network,
  layout: Layout,
  traffic: Traffic | undefined,
  showHosts: boolean,
  { picked, route, stoppedAt }: Emphasis,
): Shape[] {
  const classes = (id: string, ...own: (string | false)[]): string =>
    [...own, id === picked && 'picked', route.has(id) && 'route', id === stoppedAt && 'stopped']
      .filter(Boolean)
      .join(' ');
  const attached = hostsBySwitch(network);
  const hostPlaces = placeHosts(network, layout);
  const shapes: Shape[] = [];
  for (const [id, each] of network.switches)
    shapes.push({
      data: { id, label: nameOf(each) },
      classes: classes(id, 'switch', layout.tiered && !attached.has(id) && 'upper'),
      position: layout.places[id],
    });
  for (const { id, name, dpid } of network.hosts.values()) {
    if (!showHosts && id !== picked && dpid !== picked && !route.has(id)) continue;
    shapes.push({ data: { id, label: name }, classes: classes(id, 'host'), position: hostPlaces.get(id) });
    shapes.push({
      data: { id: ACCESS + id, label: '', source: dpid, target: id },
      classes: route.has(id) ? 'route' : '',
    });
  }
  const cables = [...network.cables.values()];
  const busiest = cables.reduce((most, cable) => Math.max(most, loadOf(traffic, cable) ?? 0), 1);
  const matters = ({ id, state }: Cable): boolean => state === 'down' || id === picked || route.has(id);
  const labelled = [
    ...cables.filter(matters),
    ...(cables.length <= MAX_LABELLED ? cables.filter((each) => !matters(each)) : []),
  ];
  const placeOf = ({ dpid }: End): Point => layout.places[dpid] ?? { x: 0, y: 0 };
  const offsets = placeLabels(
    labelled
      .slice(0, 2 * MAX_LABELLED)
      .map(({ id, ends }) => ({ id, from: placeOf(ends[0]), to: placeOf(ends[1]) })),
  );
  for (const cable of cables) {
    const { id, ends, state, type } = cable;
    const load = loadOf(traffic, cable) ?? 0;
    const { x: dx, y: dy } = offsets.get(id) ?? { x: 0, y: 0 };
    const label = state === 'down' ? 'down' : load > 0 && offsets.has(id) ? formatBitRate(load) : '';
    const near = state === 'up' && ends.some(({ dpid }) => dpid === picked);
    // In coarse steps, so that most cables of a large network need no new drawing.
    const data = {
      id,
      label,
      dx,
      dy,
      load: Math.round((load / busiest) * 8) / 8,
      source: ends[0].dpid,
      target: ends[1].dpid,
    };
    shapes.push({ data, classes: classes(id, type, state, near && 'near') });
  }
  return shapes;
}

/** Touches only what has changed. */
export function draw(cy: Core, shapes: readonly Shape[]): void {
  const wanted = new Map(shapes.map((shape) => [shape.data.id, shape]));
  cy.batch(() => {
    cy.elements()
      .filter(
        (element) =>
          !wanted.has(element.id()) || wanted.get(element.id())?.data.source !== element.data('source'),
      )
      .remove();
    const added: Shape[] = [];
    for (const shape of shapes) {
      const { data, classes, position } = shape;
      const element = cy.getElementById(data.id);
      if (element.empty()) {
        added.push(shape);
        continue;
      }
      for (const key of ['label', 'load', 'dx', 'dy'] as const)
        if (element.data(key) !== data[key]) element.data(key, data[key]);
      if (element.classes().join(' ') !== classes) element.classes(classes);
      if (position && !element.grabbed()) element.position({ ...position });
    }
    cy.add(
      added.map(({ data, classes, position }) => ({
        data: { ...data },
        classes,
        position: position && { ...position },
        grabbable: classes.startsWith('switch'),
      })),
    );
  });
}
