import { ChevronDown, type LucideIcon, Puzzle } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { href } from '../core/place.ts';
import { filterRows } from '../widgets/table-rows.ts';
import { Brand } from './brand.tsx';

export interface NavigationEntry {
  readonly id: string;
  readonly title: string;
  readonly group: string;
  readonly icon?: LucideIcon;
  readonly keywords?: string;
}

interface NavigationProps {
  entries: readonly NavigationEntry[];
  current: string;
  /** Matters in a narrow window, where it is a drawer. */
  open: boolean;
  setOpen(open: boolean): void;
}

function asksForSearch({ key, ctrlKey, metaKey, target }: KeyboardEvent): boolean {
  if (ctrlKey || metaKey) return key === 'k';
  return key === '/' && !(target as HTMLElement).closest('input, textarea, select, [contenteditable]');
}

export function Navigation({ entries, current, open, setOpen }: NavigationProps): VNode {
  const [query, setQuery] = useState('');
  const [searches, setSearches] = useState(0);
  const search = useRef<HTMLInputElement>(null);
  const found = filterRows(
    entries,
    [({ title, group, keywords = '' }) => `${title} ${group} ${keywords}`],
    query,
  );
  const groups = [...new Set(found.map(({ group }) => group))];

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (!asksForSearch(event)) return;
      event.preventDefault();
      setOpen(true);
      setSearches((count) => count + 1);
      search.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [setOpen]);
  useEffect(() => void (searches > 0 && search.current?.focus()), [searches]);

  function finish(): void {
    setQuery('');
    setOpen(false);
  }

  function onKey(event: KeyboardEvent): void {
    const stops = [
      ...(event.currentTarget as Element).querySelectorAll<HTMLElement>('input, details[open] a'),
    ];
    const at = stops.indexOf(event.target as HTMLElement);
    if (event.key === 'Escape') finish();
    else if (event.key === 'Enter' && at === 0) stops[1]?.click();
    else if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
      event.preventDefault();
      stops[at + (event.key === 'ArrowDown' ? 1 : -1)]?.focus();
    }
  }

  return (
    <>
      {open && <button type="button" class="backdrop" aria-label="Close the navigation" onClick={finish} />}
      <nav class={open ? 'navigation open' : 'navigation'} aria-label="Views" onKeyDown={onKey}>
        <Brand />
        <div class="navigation-search">
          <input
            ref={search}
            type="search"
            aria-label="Search views"
            placeholder="Search"
            value={query}
            onInput={(event) => setQuery(event.currentTarget.value)}
          />
          {!query && <kbd>/</kbd>}
        </div>
        <div class="navigation-tree">
          {groups.map((name) => (
            <details key={`${name} ${query === ''}`} open>
              <summary>
                <span class="clip">{name}</span>
                <ChevronDown />
              </summary>
              {found
                .filter(({ group }) => group === name)
                .map(({ id, title, icon: Icon = Puzzle }) => (
                  <a
                    key={id}
                    href={href(id)}
                    aria-current={id === current ? 'page' : undefined}
                    onClick={finish}
                  >
                    <Icon />
                    <span class="clip">{title}</span>
                  </a>
                ))}
            </details>
          ))}
          {found.length === 0 && <p class="muted">No view matches.</p>}
        </div>
      </nav>
    </>
  );
}
