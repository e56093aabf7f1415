import * as icons from 'lucide-preact';
import type { ComponentType } from 'preact';

/** The second and third parts of the hash; empty if absent. */
export interface ViewProps {
  readonly ctx: string;
  readonly sub: string;
}

export interface BuiltInView {
  readonly id: string;
  readonly title: string;
  readonly group: string;
  readonly icon: icons.LucideIcon;
  /** More words by which the search finds it. */
  readonly keywords: string;
  load(): Promise<{ default: ComponentType<ViewProps> }>;
}

export const GROUPS = ['Network', 'Apps', 'Observe', 'Administer'] as const;

function view(
  group: (typeof GROUPS)[number],
  id: string,
  title: string,
  icon: icons.LucideIcon,
  keywords: string,
  load: BuiltInView['load'],
): BuiltInView {
  return { id, title, group, icon, keywords, load };
}

export const API_DOCS = view(
  'Apps',
  'api',
  'API docs',
  icons.Braces,
  'rest openapi routes',
  () => import('./api/index.tsx'),
);

/** In the order of the navigation within each group. The first of the first group is the home page. */
// biome-ignore format: one line for each view
export const VIEWS: readonly BuiltInView[] = [
  view('Network', 'topology', 'Topology', icons.Waypoints, 'map links hosts path trace', () => import('./topology/index.tsx')),
  view('Network', 'openflow', 'OpenFlow', icons.ArrowLeftRight, 'monitor switches ports flows groups meters classes sequencer trace', () => import('./openflow/index.tsx')),
  view('Network', 'devices', 'Devices', icons.Server, 'inventory keys snmp vlans drivers', () => import('./devices/index.tsx')),
  view('Apps', 'apps', 'Applications', icons.Package, 'deploy upload upgrade install plugins', () => import('./apps/index.tsx')),
  view('Administer', 'configuration', 'Configuration', icons.Settings2, 'settings keys', () => import('./configuration.tsx')),
  view('Administer', 'users', 'Users and tokens', icons.Users, 'password roles accounts', () => import('./users.tsx')),
  view('Administer', 'backup', 'Backup and restore', icons.Archive, 'export', () => import('./backup.tsx')),
  view('Apps', 'signers', 'Signers', icons.ShieldCheck, 'trust keys signatures', () => import('./signers.tsx')),
  API_DOCS,
  view('Observe', 'alerts', 'Alerts', icons.Bell, 'acknowledge warnings', () => import('./alerts.tsx')),
  view('Observe', 'audit', 'Audit log', icons.ScrollText, 'history changes csv', () => import('./audit.tsx')),
  view('Observe', 'logs', 'Support logs', icons.Logs, 'debug level report', () => import('./logs/index.tsx')),
  view('Observe', 'metrics', 'Metrics', icons.ChartLine, 'charts cpu memory packets', () => import('./metrics/index.tsx')),
  view('Apps', 'wiring', 'Wiring', icons.Workflow, 'components services references', () => import('./wiring/index.tsx')),
  view('Administer', 'team', 'Team', icons.Boxes, 'regions members cluster', () => import('./team/index.tsx')),
];
