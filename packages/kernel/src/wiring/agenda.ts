import { MinHeap } from '../util/min-heap.ts';
import type { Component } from './records.ts';

/** The components that the engine still has to look at. */
export class Agenda {
  /** Oldest first: providers are mostly declared before their consumers, so few are looked at twice. */
  readonly #changed = new MinHeap<Component>();
  readonly #stopped: Component[] = [];

  /** Counts the times that the agenda has run empty. */
  #round = 0;

  /** How often the component has now been started since the agenda was last empty. */
  countStart(component: Component): number {
    if (component.startRound !== this.#round) [component.startRound, component.starts] = [this.#round, 0];
    return ++component.starts;
  }

  add(component: Component): void {
    if (component.queued) return;
    component.queued = true;
    this.#changed.push(component, component.age);
  }

  /**
   * What was stopped comes first, providers before their consumers. That rebuilds the wiring as it was;
   * in any other order, greedy references in a ring could restart each other for ever.
   * @param stranded it lacks a mandatory service, so it is passed over unless it has been added again by its turn
   */
  addStopped(component: Component, stranded: boolean): void {
    component.stranded = stranded;
    this.#stopped.push(component);
  }

  take(): Component | undefined {
    for (let stopped = this.#stopped.pop(); stopped; stopped = this.#stopped.pop())
      if (stopped.queued || !stopped.stranded) return stopped;
    const component = this.#changed.pop();
    if (component) component.queued = false;
    else this.#round++;
    return component;
  }
}
