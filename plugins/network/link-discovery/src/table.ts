import {
  component,
  EventListeners,
  type LinkEvent,
  LinkSupplier,
  Links,
  perComponent,
  type SwitchPort,
} from '@caravan/sdk';
import { LinkTable } from './link-table.ts';

export const table = component({
  name: 'table',
  provides: { links: Links, supplier: LinkSupplier },
  activate() {
    const changes = new EventListeners<LinkEvent>();
    const probeRequests = new EventListeners<SwitchPort>();
    const links = new LinkTable((events) => changes.emit(events));
    return {
      links: perComponent<Links>((consumer) => ({
        all: () => links.all(),
        at: (dpid, port) => links.at(dpid, port),
        roleOf: (dpid, port) => links.roleOf(dpid, port),
        edgePorts: (dpid) => links.edgePorts(dpid),
        probe: (at) => probeRequests.emit([at]),
        onChange: (listener) => changes.add(consumer, listener),
      })),
      supplier: perComponent<LinkSupplier>((consumer) => {
        const { scope } = consumer;
        scope.defer(() => links.forget(consumer));
        // What a stopped supplier adds would never be removed.
        return {
          add: (link) => (scope.disposed ? undefined : links.add(consumer, link)),
          remove: (link) => links.remove(consumer, link),
          setSearched: (at, searched) => links.setSearched(consumer, at, searched && !scope.disposed),
          onProbe: (listener) => probeRequests.add(consumer, listener),
        };
      }),
    };
  },
});
