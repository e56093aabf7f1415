import { type Disposable, token } from '@caravan/kernel/model';
import type { Flow, FlowMod } from '@caravan/openflow';
import type { Datapath } from './datapath.ts';

/** Fits flows to one switch. What it leaves out, the controller does by the switch's table features. */
export interface FlowAdjuster {
  /** Takes the place of the table-miss flows. These pass through `adjust` too. */
  defaultFlows?(mode: { readonly hybrid: boolean }): readonly Flow[];
  /**
   * Gets every flow change, deletions included, and gives the changes to send in its place. They keep the
   * flow's owner, and the controller chooses a table for those that name none. Throwing refuses the change.
   * Leave it out where nothing needs changing: with it, flows from templates cannot be written in place.
   */
  adjust?(change: FlowMod): readonly FlowMod[];
}

/** Chooses each switch's adjuster. The controller works without this service. */
export interface FlowAdjusters {
  /**
   * Called for each switch once it has identified itself, before any flow is sent and perhaps before
   * `Controller` lists it; the result is disposed of when it disconnects. Call `use` at once, and again to
   * replace the adjuster: the default and initial flows are then renewed, and its promise resolves.
   */
  follow(datapath: Datapath, use: (adjuster: FlowAdjuster | undefined) => Promise<void>): Disposable;
}

export const FlowAdjusters = token<FlowAdjusters>('caravan.flow-adjusters');
