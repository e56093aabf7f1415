import { type Datapath, type FlowCommand, type FlowMod, Type } from '@caravan/sdk';
import { DATAPATH, DATAPATHS, datapathAt, type Rest, Version } from '../context.ts';
import { removalOf, updatesOf } from '../flow-changes.ts';
import { versionJson } from '../json/datapath.ts';
import { FlowJson, flowEnvelope, flowJson, readFlow, tableId } from '../json/flow.ts';
import { encodable } from '../write.ts';

const path = `${DATAPATH}/flows` as const;
const input = { path, body: flowEnvelope.schema, exactJson: true, bodyLimit: 8 * 1024 * 1024 } as const;

function flowsIn(
  body: unknown,
  datapath: Datapath,
  commandFor: (given?: FlowCommand) => FlowCommand,
): FlowMod[] {
  const read = readFlow(datapath.version, commandFor);
  return flowEnvelope.open(
    body,
    encodable(datapath, (json, at) => {
      const flow = read(json, at);
      return String(flow.command).startsWith('delete') ? removalOf(flow, datapath.version) : flow;
    }),
  );
}

export function flowRoutes(rest: Rest): void {
  const { web, controller, flows, write } = rest;

  web.route({
    method: 'GET',
    path,
    summary: "List a switch's flows, as it reports them now",
    query: Type.Object({ table_id: Type.Optional(Type.String({ description: 'Ignored on OpenFlow 1.0.' })) }),
    reply: Type.Object({ version: Version, flows: Type.Array(FlowJson) }),
    async handle({ params, query }) {
      const datapath = datapathAt(rest, params);
      const table_id = tableId.read(query.table_id ?? 'all', 'table_id');
      const held = await controller.read(
        datapath.dpid,
        'flow',
        datapath.version === '1.0' ? {} : { table_id },
      );
      const inOrder = held.toSorted((a, b) => a.table_id - b.table_id || b.priority - a.priority);
      return {
        version: versionJson(datapath),
        flows: inOrder.map((flow) => flowJson(flow, flows.ownerOf(datapath.dpid, flow))),
      };
    },
  });
  web.route({
    ...input,
    method: 'POST',
    summary: 'Add flows',
    status: 201,
    async handle({ params, body }, reply) {
      const datapath = datapathAt(rest, params);
      await write(
        datapath,
        flowsIn(body, datapath, (given = 'add') => given),
      );
      reply.header('location', `${DATAPATHS}/${datapath.dpid}/flows`);
    },
  });
  web.route({
    ...input,
    method: 'PUT',
    summary: 'Change the flows that have these matches and priorities',
    status: 204,
    async handle({ params, body }) {
      const datapath = datapathAt(rest, params);
      const wanted = flowsIn(body, datapath, (given) => (given === 'modify' ? given : 'modify_strict'));
      const filter = wanted.length === 1 ? { match: wanted[0]?.match } : {};
      await write(datapath, updatesOf(wanted, await controller.read(datapath.dpid, 'flow', filter)));
    },
  });
  web.route({
    ...input,
    method: 'DELETE',
    summary: 'Remove the flows that have these matches and priorities',
    status: 204,
    async handle({ params, body }) {
      const datapath = datapathAt(rest, params);
      await write(
        datapath,
        flowsIn(body, datapath, (given) => (given === 'delete' ? given : 'delete_strict')),
      );
    },
  });
}
