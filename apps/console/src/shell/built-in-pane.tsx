import type { ComponentType, VNode } from 'preact';
import { useEffect, useErrorBoundary, useState } from 'preact/hooks';
import type { Place } from '../core/place.ts';
import type { BuiltInView, ViewProps } from '../views/index.ts';
import { Failed, Loading } from '../widgets/index.ts';

export function BuiltInPane({ entry, place }: { entry: BuiltInView; place: Place }): VNode {
  const [loaded, setLoaded] = useState<{ default?: ComponentType<ViewProps>; error?: unknown }>({});
  const [error, retry] = useErrorBoundary((thrown) => console.error(thrown));
  useEffect(
    () => void entry.load().then(setLoaded, (thrown: unknown) => setLoaded({ error: thrown })),
    [entry],
  );
  useEffect(() => void (error && retry()), [place]);

  if (error) return <Failed title="This view has failed" error={error} retry={retry} />;
  // A browser remembers a failed import until the page is loaded again.
  if (loaded.error)
    return (
      <Failed title="This view could not be loaded" error={loaded.error} retry={() => location.reload()} />
    );
  return loaded.default ? <loaded.default ctx={place.ctx} sub={place.sub} /> : <Loading />;
}
