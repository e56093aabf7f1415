import type { Events, Rest, User } from './client.ts';
import type { Widgets } from './widgets.ts';

/**
 * What a view works with. Subscriptions, timers and widgets end by themselves: at `unload`, or at the next
 * `reset` if they were made after one.
 */
export interface ViewContext {
  /** The view's pane. The console empties it after `unload`. */
  readonly root: HTMLElement;
  /** The second and third parts of `#view,ctx,sub`; empty if absent. */
  readonly ctx: string;
  readonly sub: string;
  readonly user: User;
  readonly theme: 'light' | 'dark';
  /** Aborted at `unload`, as are the calls made through `rest`. */
  readonly signal: AbortSignal;
  readonly rest: Rest;
  readonly events: Events;
  readonly widgets: Widgets;
  /** The app's text in the browser's language, with each `{name}` filled in. An unknown key gives itself. */
  text(key: string, values?: Readonly<Record<string, string | number>>): string;
  /** `view` is the id of one of the app's own views, or the first part of any hash. */
  navigate(view: string, ctx?: string, sub?: string): void;
  /** The hash of that place, for a link. */
  href(view: string, ctx?: string, sub?: string): string;
  /** Calls `task` again and again, `ms` after the last call has ended. Returns the function that stops it. */
  every(ms: number, task: () => unknown): () => void;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** The console awaits each step before the next. All are optional. */
export interface View {
  /** The view was opened: build what stays for as long as it is. */
  create?(view: ViewContext): unknown;
  /** Fetch what the view needs before it shows. */
  preload?(view: ViewContext): unknown;
  /** Before each `load`: clear what the last one showed. */
  reset?(view: ViewContext): unknown;
  /** Show `ctx` and `sub`. It runs again when they change. */
  load?(view: ViewContext): unknown;
  /** After the first `load`, and whenever the pane's size changes. */
  resize?(view: ViewContext, size: Size): unknown;
  /** The view threw. `unload` follows, and the pane shows the error. */
  error?(view: ViewContext, error: unknown): unknown;
  /** The user has left, or the app has stopped or been upgraded. */
  unload?(view: ViewContext): unknown;
}
