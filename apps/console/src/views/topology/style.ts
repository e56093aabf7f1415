import type { StylesheetJson } from 'cytoscape';
import { themeColor } from '../../core/theme.ts';

const SWITCH_ICON = new URL('./switch.svg', import.meta.url).href;
const HOST_ICON = new URL('./host.svg', import.meta.url).href;

/** A `large` network gets plain lines, which draw several times faster. */
export function mapStyle(large: boolean): StylesheetJson {
  const [text, muted, surface, line, accent] = [
    '--text',
    '--muted',
    '--surface',
    '--border-strong',
    '--accent-solid',
  ].map(themeColor);
  const [busy, route, critical, warning] = ['--series-1', '--series-2', '--critical', '--series-3'].map(
    themeColor,
  );
  // Seen from afar, a line is thinner than a pixel.
  const idle = large ? muted : line;
  const label = {
    label: 'data(label)',
    'font-family': themeColor('--font'),
    'min-zoomed-font-size': 5,
    'text-background-color': surface,
    'text-background-opacity': 1,
    'text-background-padding': '3px',
    'text-background-shape': 'roundrectangle',
  };
  const halo = { 'underlay-opacity': 0.2, 'underlay-padding': 7 };
  const rules: Record<string, object> = {
    core: { 'active-bg-opacity': 0 },
    node: {
      ...label,
      'text-valign': 'bottom',
      'text-margin-y': 8,
      'text-wrap': 'ellipsis',
      'text-max-width': '160px',
      'overlay-opacity': 0,
      'background-width': '56%',
      'background-height': '56%',
    },
    '.switch': {
      shape: 'round-rectangle',
      'corner-radius': '13px',
      width: 50,
      height: 50,
      color: text,
      'font-size': 13,
      'font-weight': 600,
      'background-color': accent,
      'background-image': SWITCH_ICON,
    },
    '.switch.upper': { 'text-valign': 'top', 'text-margin-y': -8 },
    '.host': {
      width: 32,
      height: 32,
      color: muted,
      'font-size': 10.5,
      'text-margin-y': 5,
      'text-background-padding': '1px',
      'background-color': themeColor('--hover'),
      'border-width': 1.5,
      'border-color': line,
      'background-image': HOST_ICON,
      'underlay-shape': 'ellipse',
    },
    edge: {
      ...label,
      color: muted,
      'font-size': 10.5,
      width: large ? 3 : 1.5,
      'line-color': idle,
      'curve-style': large ? 'haystack' : 'bezier',
      'haystack-radius': 0,
      'overlay-opacity': 0,
      'text-border-color': line,
      'text-border-width': 1,
      'text-border-opacity': 1,
    },
    'edge[dx]': { 'text-margin-x': 'data(dx)', 'text-margin-y': 'data(dy)' },
    'edge[load > 0]': {
      width: large ? 'mapData(load, 0, 1, 3, 10)' : 'mapData(load, 0, 1, 1.5, 4.5)',
      'line-color': `mapData(load, 0, 1, ${idle}, ${busy})`,
    },
    '.multi-hop, .tunnel': { 'line-style': 'dotted' },
    '.one-way': { 'line-color': warning, 'line-style': 'dashed' },
    'edge.down': {
      'line-color': critical,
      'line-style': 'dashed',
      'curve-style': 'bezier',
      width: large ? 7 : 2,
      color: critical,
      'text-border-color': critical,
      'z-index': 2,
    },
    'edge.route': {
      'line-color': route,
      width: large ? 12 : 4,
      color: text,
      'text-border-color': route,
      'underlay-color': route,
      'underlay-opacity': 0.16,
      'underlay-padding': 7,
      'z-index': 3,
    },
    'node.route': {
      ...halo,
      'underlay-color': route,
      'border-color': route,
      'border-width': 2.5,
      color: text,
    },
    'node.stopped': { ...halo, 'underlay-color': critical, 'border-color': critical },
    '.picked': { ...halo, 'underlay-color': busy, 'underlay-opacity': 0.35, 'z-index': 4 },
    'edge.near': { 'line-color': busy, 'z-index': 2 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style })) as StylesheetJson;
}
