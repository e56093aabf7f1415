export interface Disposable {
  /** Undoes the registration now. Calling it again does nothing. */
  dispose(): void | Promise<void>;
}

/** Owns what a component registers. It unwinds newest first, awaits each step and outlasts errors. */
export interface Scope {
  /** True from the moment the scope starts to unwind. */
  readonly disposed: boolean;
  /** Aborted when the scope starts to unwind. */
  readonly signal: AbortSignal;
  /** On a disposed scope, runs `cleanup` at once and throws `scope-disposed`, so nothing can leak. */
  defer(cleanup: () => unknown): Disposable;
}
