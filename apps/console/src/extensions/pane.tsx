import type { User } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Place } from '../core/place.ts';
import { useSize } from '../core/size.ts';
import { Failed, Loading, Page } from '../widgets/index.ts';
import type { AppView } from './catalog.ts';
import { type Phase, RunningView } from './running-view.ts';

export function AppPane({ entry, place, user }: { entry: AppView; place: Place; user: User }): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const root = useRef<HTMLDivElement>(null);
  const running = useRef<RunningView>(null);
  const [phase, setPhase] = useState<Phase>('loading');
  const [attempt, setAttempt] = useState(0);
  const { width, height } = useSize(frame);

  useEffect(() => {
    setPhase('loading');
    const view = new RunningView(entry, root.current as HTMLElement, user, place, setPhase);
    running.current = view;
    return () => view.close();
  }, [attempt]);
  useEffect(() => running.current?.show(place), [attempt, place]);
  useEffect(() => void (width > 0 && running.current?.resize({ width, height })), [attempt, width, height]);
  useEffect(() => void (typeof phase === 'object' && setAttempt(attempt + 1)), [place]);

  return (
    <Page
      title={entry.title}
      subtitle={entry.extension.name === entry.title ? undefined : entry.extension.name}
      fill
    >
      <div ref={frame} class="app-frame grow">
        {phase === 'loading' && <Loading />}
        {typeof phase === 'object' && (
          <Failed title="This view has failed" error={phase.error} retry={() => setAttempt(attempt + 1)} />
        )}
        <div
          key={attempt}
          ref={root}
          class={phase === 'shown' ? 'app-view' : 'app-view unseen'}
          data-app={entry.extension.app}
        />
      </div>
    </Page>
  );
}
