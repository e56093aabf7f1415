import type { Tone } from '@caravan/sdk/view';
import type { ComponentChildren, VNode } from 'preact';

interface Titled {
  title: string;
  subtitle?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

interface PageProps extends Titled {
  back?: { title: string; href: string };
  /** As high as the pane, for a child of class `grow` to fill. */
  fill?: boolean;
}

/** The frame of every view. */
export function Page({ title, subtitle, actions, back, fill, children }: PageProps): VNode {
  return (
    <div class={fill ? 'page fill' : 'page'}>
      <header class="page-head">
        <div>
          <div class="page-title">
            {back && <a href={back.href}>{back.title}</a>}
            <h1>{title}</h1>
          </div>
          {subtitle && <p class="muted">{subtitle}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Card({ title, subtitle, actions, children }: Titled): VNode {
  return (
    <section class="card">
      <header class="card-head">
        <div>
          <h2>{title}</h2>
          {subtitle && <p class="muted">{subtitle}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Notice({ tone = 'info', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'critical' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

/** Names and values. One whose value is undefined or empty is left out. */
export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }): VNode {
  const present = Object.entries(facts).filter(
    ([, value]) => value !== undefined && value !== '' && value !== false,
  );
  return (
    <dl class="facts">
      {present.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Stat({
  label,
  value,
  tone,
}: {
  label: string;
  value: ComponentChildren;
  tone?: Tone;
}): VNode {
  return (
    <div class="stat">
      <span class="muted">{label}</span>
      <strong class={tone}>{value}</strong>
    </div>
  );
}

interface TabsProps {
  /** Titles by id. */
  tabs: Readonly<Record<string, string>>;
  current: string;
  href(id: string): string;
}

/** Tabs are links, so that the hash holds the one that is open. */
export function Tabs({ tabs, current, href }: TabsProps): VNode {
  return (
    <nav class="tabs" aria-label="Sections">
      {Object.entries(tabs).map(([id, title]) => (
        <a key={id} href={href(id)} aria-current={id === current ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}
