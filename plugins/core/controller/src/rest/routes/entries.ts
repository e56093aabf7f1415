// Groups and meters: numbered entries of a switch, with the same routes.
import {
  type CaravanError,
  type Datapath,
  type Dpid,
  type GroupMod,
  type MeterMod,
  type TSchema,
  Type,
} from '@caravan/sdk';
import {
  DATAPATH,
  DATAPATHS,
  datapathAt,
  noSuch,
  ON_VERSION_10,
  type Rest,
  since13,
  Version,
} from '../context.ts';
import { versionJson } from '../json/datapath.ts';
import type { Envelope } from '../json/envelope.ts';
import { GroupJson, groupEnvelope, groupId, groupJson, groupRemoval, readGroup } from '../json/group.ts';
import { MeterJson, meterEnvelope, meterId, meterJson, meterRemoval, readMeter } from '../json/meter.ts';
import type { Read } from '../json/structure.ts';
import type { Form } from '../json/values.ts';
import { encodable } from '../write.ts';

interface Listed {
  readonly id: number;
}

interface EntryKind {
  readonly name: 'group' | 'meter';
  readonly id: Form<number>;
  readonly envelope: Envelope;
  readonly schema: TSchema;
  /** What a GET answers on a 1.0 switch. */
  readonly refusal: () => CaravanError;
  list(rest: Rest, dpid: Dpid): Promise<Listed[]>;
  read(idInPath?: number): Read<GroupMod | MeterMod>;
  removal(id: number): GroupMod | MeterMod;
}

const GROUPS: EntryKind = {
  name: 'group',
  id: groupId,
  envelope: groupEnvelope,
  schema: GroupJson,
  refusal: ON_VERSION_10.mismatch,
  list: async ({ controller, flows }, dpid) =>
    (await controller.read(dpid, 'group_desc')).map((each) =>
      groupJson(each, flows.ownerOfGroup(dpid, each.group_id)),
    ),
  read: readGroup,
  removal: groupRemoval,
};

const METERS: EntryKind = {
  name: 'meter',
  id: meterId,
  envelope: meterEnvelope,
  schema: MeterJson,
  refusal: ON_VERSION_10.illegal,
  list: async ({ controller, flows }, dpid) =>
    (await controller.read(dpid, 'meter_config')).map((each) =>
      meterJson(each, flows.ownerOfMeter(dpid, each.meter_id)),
    ),
  read: readMeter,
  removal: meterRemoval,
};

export function entryRoutes(rest: Rest): void {
  for (const kind of [GROUPS, METERS]) {
    readingRoutes(rest, kind);
    writingRoutes(rest, kind);
  }
}

async function find(rest: Rest, kind: EntryKind, { dpid }: Datapath, idText: string): Promise<Listed> {
  const id = kind.id.read(idText, `${kind.name} id`);
  const found = (await kind.list(rest, dpid)).find((entry) => entry.id === id);
  if (!found) throw noSuch(kind.name, id);
  return found;
}

function readingRoutes(rest: Rest, kind: EntryKind): void {
  const { name, schema, refusal } = kind;
  rest.web.route({
    method: 'GET',
    path: `${DATAPATH}/${name}s` as const,
    summary: `List a switch's ${name}s`,
    reply: Type.Object({ version: Version, [`${name}s`]: Type.Array(schema) }),
    async handle({ params }) {
      const datapath = since13(datapathAt(rest, params), refusal);
      const entries = await kind.list(rest, datapath.dpid);
      return { version: versionJson(datapath), [`${name}s`]: entries.sort((a, b) => a.id - b.id) };
    },
  });
  rest.web.route({
    method: 'GET',
    path: `${DATAPATH}/${name}s/:id` as const,
    summary: `Show a ${name}`,
    reply: Type.Object({ version: Version, [name]: schema }),
    async handle({ params }) {
      const datapath = since13(datapathAt(rest, params), refusal);
      return { version: versionJson(datapath), [name]: await find(rest, kind, datapath, params.id) };
    },
  });
}

function writingRoutes(rest: Rest, kind: EntryKind): void {
  const { web, write } = rest;
  const { name, envelope } = kind;
  const input = { body: envelope.schema, exactJson: true };

  web.route({
    ...input,
    method: 'POST',
    path: `${DATAPATH}/${name}s` as const,
    summary: `Add ${name}s`,
    status: 201,
    async handle({ params, body }, reply) {
      const datapath = since13(datapathAt(rest, params));
      const changes = envelope.open(body, encodable(datapath, kind.read()));
      await write(datapath, changes);
      const ids = changes.map((change) => (change.type === 'group_mod' ? change.group_id : change.meter_id));
      reply.header(
        'location',
        `${DATAPATHS}/${datapath.dpid}/${name}s${ids.length === 1 ? `/${ids[0]}` : ''}`,
      );
    },
  });
  // hp-sdn-client changes a group with POST.
  for (const method of ['PUT', 'POST'] as const) {
    web.route({
      ...input,
      method,
      path: `${DATAPATH}/${name}s/:id` as const,
      summary: `Replace a ${name}`,
      status: 204,
      async handle({ params, body }) {
        const datapath = since13(datapathAt(rest, params));
        const { id } = await find(rest, kind, datapath, params.id);
        await write(datapath, [envelope.openOne(body, encodable(datapath, kind.read(id)))]);
      },
    });
  }
  web.route({
    method: 'DELETE',
    path: `${DATAPATH}/${name}s/:id` as const,
    summary: `Remove a ${name}, and the flows that use it`,
    status: 204,
    async handle({ params }) {
      const datapath = since13(datapathAt(rest, params));
      const { id } = await find(rest, kind, datapath, params.id);
      await write(datapath, [kind.removal(id)]);
    },
  });
}
