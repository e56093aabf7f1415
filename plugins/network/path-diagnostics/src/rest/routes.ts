import { Controller, component, PathDiagnostics, Type, Web } from '@caravan/sdk';
import { nextHopJson, pathJson, readDpid, readStart, traceJson } from './path-json.ts';
import * as Schema from './schemas.ts';
import { TestPackets } from './test-packets.ts';

const PACKETS = '/sdn/v2.0/diag/packets';
const PACKET = `${PACKETS}/:uid` as const;
const OBSERVATIONS = '/sdn/v2.0/diag/observations';

function servePackets(web: Web, packets: TestPackets): void {
  web.route({
    method: 'GET',
    path: PACKETS,
    summary: 'List the test packets',
    query: Schema.PacketFilter,
    reply: Schema.PacketList,
    handle: ({ query }) => ({ packets: packets.list(query.type).map(({ json }) => json) }),
  });
  web.route({
    method: 'POST',
    path: PACKETS,
    summary: 'Define a test packet',
    body: Schema.OnePacket,
    status: 201,
    reply: Schema.OnePacket,
    handle({ body }, reply) {
      const { uid, json } = packets.add(body.packet);
      reply.header('location', `${PACKETS}/${uid}`);
      return { packet: json };
    },
  });
  web.route({
    method: 'GET',
    path: PACKET,
    summary: 'Get a test packet',
    reply: Schema.OnePacket,
    handle: ({ params }) => ({ packet: packets.get(params.uid).json }),
  });
  web.route({
    method: 'DELETE',
    path: PACKET,
    summary: 'Delete a test packet and its observation posts',
    status: 204,
    handle: ({ params }) => packets.delete(params.uid),
  });
}

function serveObservations(web: Web, packets: TestPackets, controller: Controller): void {
  web.route({
    method: 'GET',
    path: OBSERVATIONS,
    summary: 'List the observation posts, and whether each saw its packet',
    query: Schema.ObservationFilter,
    reply: Schema.ObservationList,
    handle: ({ query }) => ({
      observations: packets
        .list(query.packet_type)
        .filter(({ uid }) => uid === (query.packet_uid ?? uid))
        .flatMap(({ observations }) => observations),
    }),
  });
  web.route({
    method: 'POST',
    path: OBSERVATIONS,
    summary: 'Watch for a test packet at a switch',
    body: Schema.ObservationKey,
    status: 201,
    reply: Schema.OneObservation,
    handle({ body: { observation } }) {
      const { dpid } = controller.get(readDpid(observation.dpid));
      return { observation: packets.get(observation.packet_uid).addPost(dpid) };
    },
  });
  web.route({
    method: 'DELETE',
    path: OBSERVATIONS,
    summary: 'Remove an observation post',
    body: Schema.ObservationKey,
    status: 204,
    handle: ({ body: { observation } }) =>
      packets.get(observation.packet_uid).removePost(readDpid(observation.dpid)),
  });
}

export const routes = component({
  name: 'routes',
  needs: { web: Web, controller: Controller, diagnostics: PathDiagnostics },
  activate({ web, controller, diagnostics }) {
    const packets = new TestPackets();
    servePackets(web, packets);
    serveObservations(web, packets, controller);
    web.route({
      method: 'GET',
      path: `${PACKET}/path`,
      summary: 'The way that a test packet should take',
      reply: Schema.ExpectedPath,
      handle: ({ params }) => pathJson(diagnostics.expectedPath(packets.get(params.uid).layers)),
    });
    for (const name of ['nexthops', 'nexthop'] as const) {
      web.route({
        method: 'GET',
        path: `${PACKET}/${name}`,
        summary: 'Where a test packet should go from a switch',
        hidden: name === 'nexthop',
        query: Schema.NextHopQuery,
        reply: Schema.NextHop,
        handle({ params, query }) {
          const { dpid } = controller.get(readDpid(query.src_dpid));
          return nextHopJson(dpid, diagnostics.expectedPath(packets.get(params.uid).layers, dpid));
        },
      });
    }
    web.route({
      method: 'POST',
      path: `${PACKET}/action`,
      summary: 'Send a test packet, and trace it to where it stops',
      body: Type.Optional(Schema.Simulation),
      reply: Schema.TraceJson,
      async handle({ params, body }) {
        const packet = packets.get(params.uid);
        const trace = await diagnostics.trace(packet.layers, readStart(body));
        packet.record(trace);
        return traceJson(trace);
      },
    });
  },
});
