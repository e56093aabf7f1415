import type { VNode } from 'preact';
import { href } from '../../core/place.ts';
import { nameOf, shortDpid } from '../network/switches.ts';
import type { Cable, Network } from './network.ts';

export const CABLE_TONES = { up: 'good', 'one-way': 'warning', down: 'critical' } as const;

export function switchName({ switches }: Network, dpid: string): string {
  const found = switches.get(dpid);
  return found ? nameOf(found) : shortDpid(dpid);
}

export const cableName = (network: Network, { ends }: Cable): string =>
  ends.map(({ dpid }) => switchName(network, dpid)).join(' – ');

export const showing = (id: string): string => href('topology', 'show', id);
export const pathHref = (from = '', to = ''): string =>
  href('topology', 'path', from || to ? `${from}~${to}` : '');

export interface Entry {
  readonly id: string;
  readonly title: string;
  readonly note?: string;
  readonly tone?: string;
}

const MAX_ENTRIES = 50;

/** Links that select something on the map. */
export function Entries({
  title,
  entries,
  onFollow,
}: {
  title: string;
  entries: readonly Entry[];
  onFollow?(): void;
}): VNode | null {
  if (entries.length === 0) return null;
  return (
    <section class="entries">
      <h3>{title}</h3>
      {entries.slice(0, MAX_ENTRIES).map((entry) => (
        <a key={entry.id} href={showing(entry.id)} title={entry.title} onClick={onFollow}>
          <span class="clip">{entry.title}</span>
          <span class={entry.tone ?? 'muted'}>{entry.note}</span>
        </a>
      ))}
      {entries.length > MAX_ENTRIES && <p class="muted">and {entries.length - MAX_ENTRIES} more</p>}
    </section>
  );
}
