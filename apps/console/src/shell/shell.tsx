import type { User } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { useCell } from '../core/cell.ts';
import { place as currentPlace } from '../core/router.ts';
import { useExtensions, viewsOf } from '../extensions/catalog.ts';
import { AppPane } from '../extensions/pane.tsx';
import { GROUPS, VIEWS } from '../views/index.ts';
import { Empty, Loaded, Page } from '../widgets/index.ts';
import { Banner } from './banner.tsx';
import { BuiltInPane } from './built-in-pane.tsx';
import { Navigation } from './navigation.tsx';

const BUILT_IN = GROUPS.flatMap((name) => VIEWS.filter(({ group }) => group === name));

export function Shell({ user }: { user: User }): VNode {
  const place = useCell(currentPlace);
  const main = useRef<HTMLElement>(null);
  const [menuOpen, setMenuOpen] = useState(false);
  const extensions = useExtensions();
  const appViews = useMemo(() => extensions.data?.flatMap(viewsOf) ?? [], [extensions.data]);

  const id = place.view || (BUILT_IN[0]?.id ?? '');
  const builtIn = BUILT_IN.find((view) => view.id === id);
  const appView = appViews.find((view) => view.id === id);
  const title = (builtIn ?? appView)?.title ?? 'Console';
  useEffect(() => {
    document.title = `${title} · Caravan`;
  }, [title]);
  useEffect(() => {
    main.current?.scrollTo(0, 0);
    if (document.activeElement?.matches('input') !== true) main.current?.focus();
  }, [id]);

  function pane(): VNode {
    if (builtIn) return <BuiltInPane key={id} entry={builtIn} place={place} />;
    if (appView) return <AppPane key={appView.module} entry={appView} place={place} user={user} />;
    return (
      <Loaded resource={extensions}>
        {() => (
          <Page title="No such view">
            <Empty title={`There is no view "${id}"`}>
              If an app adds it, that app is not running. The view appears here as soon as it is.
            </Empty>
          </Page>
        )}
      </Loaded>
    );
  }

  return (
    <div class="shell">
      <button type="button" class="button skip" onClick={() => main.current?.focus()}>
        Skip to the view
      </button>
      <Navigation
        entries={[...BUILT_IN, ...appViews.filter(({ hidden }) => !hidden)]}
        current={id}
        open={menuOpen}
        setOpen={setMenuOpen}
      />
      <Banner user={user} onMenu={() => setMenuOpen(true)} />
      <main ref={main} tabIndex={-1}>
        {pane()}
      </main>
    </div>
  );
}
