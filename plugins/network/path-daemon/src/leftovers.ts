import type { ComponentContext, Controller, Datapath, FlowStats, Flows } from '@caravan/sdk';
import { conversationKey } from './conversation.ts';
import type { RouteTable } from './route-table.ts';
import type { Switches } from './switches.ts';
import type { WorkQueue } from './work-queue.ts';

/** Time for the other switches to reconnect: Open vSwitch waits up to 8 s between attempts. */
const GRACE_MS = 15_000;

interface Parts {
  readonly controller: Controller;
  readonly flows: Flows;
  readonly routes: RouteTable;
  readonly switches: Switches;
  readonly work: WorkQueue;
}

/**
 * Flows from before a restart, an upgrade or a lost connection. Nothing would repair them, so they carry their
 * traffic only until the network is known again, or changes. The traffic then gets new routes.
 */
export class Leftovers {
  readonly #found = new Map<Datapath, readonly FlowStats[]>();

  constructor(
    private readonly parts: Parts,
    private readonly context: ComponentContext,
  ) {}

  async lookAt(datapath: Datapath): Promise<void> {
    const { controller, flows } = this.parts;
    const { dpid } = datapath;
    try {
      const held = await controller.read(dpid, 'flow');
      const ours = held.filter((flow) => flows.ownerOf(dpid, flow) === this.context.app.id);
      if (ours.length === 0 || this.context.scope.disposed) return;
      this.#found.set(datapath, ours);
      if (flows.hybrid) this.#sweep(datapath);
      else this.context.after(GRACE_MS, () => this.#sweep(datapath));
    } catch (err) {
      this.context.log.debug({ err, dpid }, 'Could not look for paths from an earlier connection');
    }
  }

  sweepAll(): void {
    for (const datapath of this.#found.keys()) this.#sweep(datapath);
  }

  #sweep(datapath: Datapath): void {
    const { routes, switches, work } = this.parts;
    const { dpid } = datapath;
    const remove = ({ table_id, priority, match }: FlowStats): void => {
      const hops = routes.find(conversationKey(match))?.hops;
      if (!datapath.connected || hops?.some((hop) => hop.dpid === dpid && hop.inPort === match.in_port))
        return;
      switches.send(dpid, { type: 'flow_mod', command: 'delete_strict', table_id, priority, match });
    };
    work.each(this.#found.get(datapath) ?? [], remove);
    this.#found.delete(datapath);
  }
}
