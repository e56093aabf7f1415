import { Apps, component, EventStream, type Link, Nodes, optional, Topology } from '@caravan/sdk';

/** Keeps the largest change within the size of one event. */
const MAX_LISTED = 100;

function linkJson({ src, dst, type }: Link): object {
  return { src_dpid: src.dpid, src_port: src.port, dst_dpid: dst.dpid, dst_port: dst.port, type };
}

export const eventSources = component({
  name: 'event-sources',
  needs: { events: EventStream, apps: Apps, topology: optional(Topology), nodes: optional(Nodes) },
  activate({ events, apps, topology, nodes }) {
    apps.onEvent(({ type, app: { id, name, version, state }, failure }) =>
      events.publish('apps', {
        type,
        app: { uid: id, name, version, state },
        failure: failure && { code: failure.code, message: failure.message.slice(0, 2000) },
      }),
    );
    topology.watch({
      bind: (service) =>
        service.onChange(({ addedSwitches, removedSwitches, addedLinks, removedLinks }) =>
          events.publish('topology', {
            type: 'CHANGED',
            added_switches: addedSwitches.slice(0, MAX_LISTED),
            removed_switches: removedSwitches.slice(0, MAX_LISTED),
            added_links: addedLinks.slice(0, MAX_LISTED).map(linkJson),
            removed_links: removedLinks.slice(0, MAX_LISTED).map(linkJson),
            complete: [addedSwitches, removedSwitches, addedLinks, removedLinks].every(
              ({ length }) => length <= MAX_LISTED,
            ),
          }),
        ),
    });
    nodes.watch({
      bind: (service) =>
        service.onChange(({ type, node: { ip, mac, vid, dpid, port } }) =>
          events.publish('nodes', {
            type: type.replace('node-', '').toUpperCase(),
            node: { ip, mac, vid, dpid, port },
          }),
        ),
    });
  },
});
