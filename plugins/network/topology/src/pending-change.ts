import { type Dpid, type Link, portKey, type SwitchPort, type TopologyChange } from '@caravan/sdk';

/** What came and what went, less what did both. */
class Difference<Item> {
  readonly added = new Set<Item>();
  readonly removed = new Set<Item>();

  note(item: Item, present: boolean): void {
    const [same, opposite] = present ? [this.added, this.removed] : [this.removed, this.added];
    if (!opposite.delete(item)) same.add(item);
  }
}

/** Gathers the changes that make one event. */
export class PendingChange {
  readonly switches = new Difference<Dpid>();
  readonly links = new Difference<Link>();
  readonly #ports = new Map<string, SwitchPort>();
  reweighed = false;

  notePort(at: SwitchPort): void {
    this.#ports.set(portKey(at), at);
  }

  /** Undefined if all that happened cancelled out. */
  toEvent(): TopologyChange | undefined {
    const lists = {
      addedSwitches: [...this.switches.added],
      removedSwitches: [...this.switches.removed],
      addedLinks: [...this.links.added],
      removedLinks: [...this.links.removed],
      ports: [...this.#ports.values()],
    };
    const { reweighed } = this;
    return reweighed || Object.values(lists).some(({ length }) => length > 0)
      ? { ...lists, reweighed }
      : undefined;
  }
}
