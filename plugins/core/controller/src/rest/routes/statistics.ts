import { type CaravanError, type Datapath, messageOf, type TSchema, Type } from '@caravan/sdk';
import { isBeyondApp } from '../../errors.ts';
import { datapathAt, noSuch, OF, ON_VERSION_10, type Rest, since13, Version } from '../context.ts';
import { versionJson } from '../json/datapath.ts';
import { groupId } from '../json/group.ts';
import { meterId } from '../json/meter.ts';
import {
  GroupStatsJson,
  groupStatsJson,
  MeterStatsJson,
  meterStatsJson,
  PortStatsJson,
  portStatsJson,
} from '../json/statistics.ts';
import { type Form, port } from '../json/values.ts';

interface StatisticsKind {
  readonly name: 'port' | 'group' | 'meter';
  readonly id: Form<number>;
  readonly schema: TSchema;
  /** Present where a 1.0 switch has none. */
  readonly refusal?: () => CaravanError;
  read(rest: Rest, datapath: Datapath, id?: number): Promise<object[]>;
}

const KINDS: readonly StatisticsKind[] = [
  {
    name: 'port',
    id: port,
    schema: PortStatsJson,
    async read({ controller }, { dpid, ports }, port_no) {
      if (port_no !== undefined && !ports.has(port_no)) return [];
      const stats = await controller.read(dpid, 'port_stats', { port_no });
      return stats.toSorted((a, b) => a.port_no - b.port_no).map(portStatsJson);
    },
  },
  {
    name: 'group',
    id: groupId,
    schema: GroupStatsJson,
    refusal: ON_VERSION_10.mismatch,
    read: async ({ controller }, { dpid }, id) =>
      withId(id, (await controller.read(dpid, 'group')).map(groupStatsJson)),
  },
  {
    name: 'meter',
    id: meterId,
    schema: MeterStatsJson,
    refusal: ON_VERSION_10.missing,
    read: async ({ controller }, { dpid }, id) =>
      withId(id, (await controller.read(dpid, 'meter')).map(meterStatsJson)),
  },
];

// Chosen here, because switches differ in how they answer for an id that they lack.
function withId<T extends { readonly id: number }>(id: number | undefined, items: T[]): T[] {
  return items.filter((item) => id === undefined || item.id === id).sort((a, b) => a.id - b.id);
}

const Text = Type.Optional(Type.String());

export function statisticsRoutes(rest: Rest): void {
  for (const kind of KINDS) {
    const { name, refusal } = kind;
    const key = `${name}_stats`;
    const entry = (datapath: Datapath, items: object[]): object => ({
      dpid: datapath.dpid,
      version: versionJson(datapath),
      [key]: items,
    });

    // One switch that fails must not hide the others.
    const fromAny = (datapath: Datapath, id?: number): Promise<object> =>
      kind.read(rest, datapath, id).then(
        (items) => entry(datapath, items),
        (error) =>
          isBeyondApp(error) ? { ...entry(datapath, []), error: messageOf(error) } : Promise.reject(error),
      );

    rest.web.route({
      method: 'GET',
      path: `${OF}/stats/${name}s`,
      summary: `Read ${name} statistics from one switch or all`,
      query: Type.Object<Record<string, typeof Text>>({ dpid: Text, [name]: Text, [`${name}_id`]: Text }),
      reply: Type.Object({
        stats: Type.Array(
          Type.Object({ dpid: Type.String(), version: Version, [key]: Type.Array(kind.schema), error: Text }),
        ),
      }),
      async handle({ query }) {
        const idText = query[name] ?? query[`${name}_id`];
        const id = idText === undefined ? undefined : kind.id.read(idText, name);
        if (query.dpid === undefined) {
          const able = rest.controller.datapaths().filter(({ version }) => !refusal || version !== '1.0');
          return { stats: await Promise.all(able.map((datapath) => fromAny(datapath, id))) };
        }
        const datapath = datapathAt(rest, { dpid: query.dpid });
        const items = await kind.read(rest, refusal ? since13(datapath, refusal) : datapath, id);
        if (id !== undefined && items.length === 0) throw noSuch(name, id);
        return { stats: [entry(datapath, items)] };
      },
    });
  }
}
