import type { Component } from './records.ts';

/** The components that the engine still has to look at. */
export class Agenda {
  #changed: Component[] = [];
  #next = 0;
  readonly #stopped: Component[] = [];

  add(component: Component): void {
    if (component.queued) return;
    component.queued = true;
    this.#changed.push(component);
  }

  /**
   * What was stopped comes first, providers before their consumers. That rebuilds the wiring as it was;
   * in any other order, greedy references in a ring could restart each other for ever.
   */
  addStopped(component: Component): void {
    this.#stopped.push(component);
  }

  take(): Component | undefined {
    const stopped = this.#stopped.pop();
    if (stopped) return stopped;
    const component = this.#changed[this.#next++];
    if (component) component.queued = false;
    else [this.#changed, this.#next] = [[], 0];
    return component;
  }
}
