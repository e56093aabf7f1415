import type { Size, User, View, ViewContext } from '@caravan/sdk/view';
import { events } from '../core/events.ts';
import { href, type Place } from '../core/place.ts';
import { restClient } from '../core/rest.ts';
import { navigate } from '../core/router.ts';
import { theme } from '../core/theme.ts';
import type { AppView } from './catalog.ts';
import { type Owner, widgetsFor } from './widgets.tsx';

export type Phase = 'loading' | 'shown' | { readonly error: unknown };

/** One opening of an app's view, from `create` to `unload`. */
export class RunningView implements Owner {
  readonly #life = new AbortController();
  readonly #context: ViewContext;
  /** What ends at `unload`, then what ends at the next `reset`. */
  readonly #scopes = [new Set<() => void>()];
  #view: View = {};
  #place: Place;
  #steps: Promise<void> = Promise.resolve();

  constructor(
    private readonly entry: AppView,
    root: HTMLElement,
    user: User,
    place: Place,
    private readonly report: (phase: Phase) => void,
  ) {
    this.#place = place;
    this.#context = this.#makeContext(root, user);
    this.#catchStrayErrors();
    this.#then(async () => {
      const [module] = await Promise.all([import(/* @vite-ignore */ entry.module), this.#addStyle()]);
      if (typeof module.default !== 'object' || module.default === null)
        throw new Error('Its module must have "export default defineView({ ... })".');
      if (!this.#life.signal.aborted) this.#view = module.default;
    });
    this.#then(() => this.#view.create?.(this.#context));
    this.#then(() => this.#view.preload?.(this.#context));
  }

  show(place: Place): void {
    this.#then(() => {
      this.#place = place;
      this.#release(1);
      this.#scopes.push(new Set());
      return this.#view.reset?.(this.#context);
    });
    this.#then(() => this.#view.load?.(this.#context));
    this.#then(() => this.report('shown'));
  }

  resize(size: Size): void {
    this.#then(() => this.#view.resize?.(this.#context, size));
  }

  close(): void {
    if (this.#life.signal.aborted) return;
    this.#life.abort();
    void this.#lastWord(() => this.#view.unload?.(this.#context));
    this.#release(0);
    this.#context.root.replaceChildren();
  }

  fail(error: unknown): void {
    if (this.#life.signal.aborted) return;
    void this.#lastWord(() => this.#view.error?.(this.#context, error));
    this.close();
    this.report({ error });
  }

  async guard(task: () => unknown): Promise<void> {
    try {
      if (!this.#life.signal.aborted) await task();
    } catch (error) {
      this.fail(error);
    }
  }

  own(stop: () => void): () => void {
    const scope = this.#scopes.at(-1);
    // A step that was still at work may register something after `unload`.
    if (scope) scope.add(stop);
    else stop();
    return () => void (scope?.delete(stop) && stop());
  }

  #then(step: () => unknown): void {
    this.#steps = this.#steps.then(() => this.guard(step));
  }

  #release(depth: number): void {
    for (const scope of this.#scopes.splice(depth).reverse()) for (const stop of scope) stop();
  }

  async #lastWord(step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      console.warn(`The view ${this.entry.id} failed while it was closing.`, error);
    }
  }

  async #addStyle(): Promise<void> {
    if (!this.entry.style) return;
    const link = Object.assign(document.createElement('link'), { rel: 'stylesheet', href: this.entry.style });
    document.head.append(link);
    this.own(() => link.remove());
    await new Promise((resolve) => Object.assign(link, { onload: resolve, onerror: resolve }));
  }

  /** The view's own timers and handlers throw past us. Their stacks show whose they are. */
  #catchStrayErrors(): void {
    const { signal } = this.#life;
    const claim = (event: Event, error: unknown, file = ''): void => {
      if (!`${file} ${(error as Error | undefined)?.stack}`.includes(this.entry.extension.base)) return;
      event.preventDefault();
      this.fail(error);
    };
    addEventListener('error', (event) => claim(event, event.error, event.filename), { signal });
    addEventListener('unhandledrejection', (event) => claim(event, event.reason), { signal });
  }

  #every(ms: number, task: () => unknown): () => void {
    let stopped = false;
    const tick = async (): Promise<void> => {
      if (!document.hidden) await this.guard(task);
      if (!stopped) timer = setTimeout(tick, ms);
    };
    let timer = setTimeout(tick, ms);
    return this.own(() => {
      stopped = true;
      clearTimeout(timer);
    });
  }

  #makeContext(root: HTMLElement, { name, role }: User): ViewContext {
    const { extension, text } = this.entry;
    const { signal } = this.#life;
    const place = (): Place => this.#place;
    const resolve = (view: string): string =>
      extension.views.some(({ id }) => id === view) ? `${extension.app}/${view}` : view;
    return {
      root,
      get ctx() {
        return place().ctx;
      },
      get sub() {
        return place().sub;
      },
      get theme() {
        return theme.value;
      },
      user: { name, role },
      signal,
      rest: restClient(signal),
      events: {
        on: (topic, listener) =>
          this.own(events.on<never>(topic, (data) => this.guard(() => listener(data)))),
        onReset: (listener) => this.own(events.onReset(() => this.guard(listener))),
      },
      widgets: widgetsFor(this),
      text,
      navigate: (view, ctx, sub) => navigate(resolve(view), ctx, sub),
      href: (view, ctx, sub) => href(resolve(view), ctx, sub),
      every: (ms, task) => this.#every(ms, task),
    };
  }
}
