import { Type } from '@caravan/sdk';
import { DATAPATH, DATAPATHS, datapathAt, ON_VERSION_10, type Rest, since13, Version } from '../context.ts';
import { DatapathJson, datapathJson, versionJson } from '../json/datapath.ts';
import {
  GroupFeaturesJson,
  groupFeaturesJson,
  MeterFeaturesJson,
  meterFeaturesJson,
} from '../json/features.ts';

export function datapathRoutes(rest: Rest): void {
  const { web, controller } = rest;

  web.route({
    method: 'GET',
    path: DATAPATHS,
    summary: 'List the connected switches',
    reply: Type.Object({ datapaths: Type.Array(DatapathJson) }),
    handle: () => ({ datapaths: controller.datapaths().map(datapathJson) }),
  });
  web.route({
    method: 'GET',
    path: DATAPATH,
    summary: 'Show a connected switch',
    reply: Type.Object({ datapath: DatapathJson }),
    handle: ({ params }) => ({ datapath: datapathJson(datapathAt(rest, params)) }),
  });
  web.route({
    method: 'GET',
    path: `${DATAPATH}/features/meter`,
    summary: "Show what a switch's meters can do",
    reply: Type.Object({ version: Version, meter_features: MeterFeaturesJson }),
    async handle({ params }) {
      const datapath = since13(datapathAt(rest, params), ON_VERSION_10.missing);
      const features = await controller.read(datapath.dpid, 'meter_features');
      return { version: versionJson(datapath), meter_features: meterFeaturesJson(features) };
    },
  });
  web.route({
    method: 'GET',
    path: `${DATAPATH}/features/group`,
    summary: "Show what a switch's groups can do",
    reply: Type.Object({ version: Version, group_features: GroupFeaturesJson }),
    async handle({ params }) {
      const datapath = since13(datapathAt(rest, params));
      const features = await controller.read(datapath.dpid, 'group_features');
      return { version: versionJson(datapath), group_features: groupFeaturesJson(features) };
    },
  });
}
