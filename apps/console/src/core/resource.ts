import type { Rest } from '@caravan/sdk/view';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { events } from './events.ts';
import { restClient } from './rest.ts';

/** A burst of events causes one load in this time. */
const REST_MS = 250;

export interface Resource<T> {
  /** Undefined until the first load has succeeded. It stays while a later one runs or fails. */
  readonly data: T | undefined;
  readonly error: unknown;
  reload(): void;
}

export interface Refresh {
  /** Topics of the event stream that make it load again. */
  readonly topics?: readonly string[];
  /** Also load again at this interval, in milliseconds, while the tab is in sight. */
  readonly every?: number;
}

/** Loads something and keeps it up to date. A change of `inputs` starts again from nothing. */
export function useResource<T>(
  load: (rest: Rest) => Promise<T>,
  inputs: readonly unknown[],
  { topics = [], every }: Refresh = {},
): Resource<T> {
  const run = useMemo(() => ({ reload() {} }), inputs);
  const [state, setState] = useState<{ run?: object; data?: T; error?: unknown }>({});
  const latest = useRef(load);
  latest.current = load;

  useEffect(() => {
    const life = new AbortController();
    let data: T | undefined;
    let busy = false;
    let stale = false;
    run.reload = async () => {
      stale = true;
      if (busy) return;
      busy = true;
      while (stale && !life.signal.aborted) {
        stale = false;
        let error: unknown;
        try {
          data = await latest.current(restClient(life.signal));
        } catch (thrown) {
          error = thrown;
        }
        if (!life.signal.aborted) setState({ run, data, error });
        await new Promise((resolve) => setTimeout(resolve, REST_MS));
      }
      busy = false;
    };
    const timer = every && setInterval(() => busy || document.hidden || run.reload(), every);
    const stops = [events.onReset(run.reload), ...topics.map((topic) => events.on(topic, run.reload))];
    run.reload();
    return () => {
      life.abort();
      clearInterval(timer);
      for (const stop of stops) stop();
    };
  }, [run, every, topics.join()]);

  const { data, error } = state.run === run ? state : { data: undefined, error: undefined };
  return { data, error, reload: () => run.reload() };
}

/** Calls the latest `listener` for each event of a topic. */
export function useEvent<T>(topic: string, listener: (data: T) => unknown): void {
  const latest = useRef(listener);
  latest.current = listener;
  useEffect(() => events.on<T>(topic, (data) => latest.current(data)), [topic]);
}
