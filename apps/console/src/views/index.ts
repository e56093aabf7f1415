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

/** In the order of the navigation within each group. The first of the first group is the home page. */
// biome-ignore format: one line for each view
export const VIEWS: readonly BuiltInView[] = [
  view('Observe', 'alerts', 'Alerts', icons.Bell, 'acknowledge warnings', () => import('./alerts.tsx')),
];
