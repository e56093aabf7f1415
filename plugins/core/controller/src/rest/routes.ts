import {
  CaravanError,
  Controller,
  component,
  type Datapath,
  messageOf,
  Port,
  parseDpid,
  Type,
  Web,
} from '@caravan/sdk';
import { DatapathJson, datapathJson, PortJson, portJson, versionJson } from './datapath-json.ts';

const DATAPATHS = '/sdn/v2.0/of/datapaths';

export const routes = component({
  name: 'rest',
  needs: { controller: Controller, web: Web },
  activate({ controller, web }) {
    const datapathAt = ({ dpid }: { readonly dpid: string }): Datapath => controller.get(checkedDpid(dpid));

    web.route({
      method: 'GET',
      path: DATAPATHS,
      summary: 'List the connected switches',
      reply: Type.Object({ datapaths: Type.Array(DatapathJson) }),
      handle: () => ({ datapaths: controller.datapaths().map(datapathJson) }),
    });
    web.route({
      method: 'GET',
      path: `${DATAPATHS}/:dpid`,
      summary: 'Show a connected switch',
      reply: Type.Object({ datapath: DatapathJson }),
      handle: ({ params }) => ({ datapath: datapathJson(datapathAt(params)) }),
    });
    web.route({
      method: 'GET',
      path: `${DATAPATHS}/:dpid/ports`,
      summary: "List a switch's ports",
      reply: Type.Object({ version: Type.String(), ports: Type.Array(PortJson) }),
      handle({ params }) {
        const datapath = datapathAt(params);
        const ports = [...datapath.ports.values()].sort((a, b) => a.port_no - b.port_no);
        return { version: versionJson(datapath), ports: ports.map((port) => portJson(port, datapath)) };
      },
    });
    web.route({
      method: 'GET',
      path: `${DATAPATHS}/:dpid/ports/:port`,
      summary: 'Show a port, given by number or as LOCAL',
      reply: Type.Object({ version: Type.String(), port: PortJson }),
      handle({ params }) {
        const datapath = datapathAt(params);
        const port = datapath.ports.get(portNumber(params.port));
        if (!port) throw new CaravanError('not-found', 'port-unknown', `No such port: ${params.port}`);
        return { version: versionJson(datapath), port: portJson(port, datapath) };
      },
    });
  },
});

function checkedDpid(text: string): string {
  try {
    return parseDpid(text);
  } catch (cause) {
    throw new CaravanError('invalid', 'bad-dpid', messageOf(cause), { cause });
  }
}

function portNumber(text: string): number {
  if (/^local$/i.test(text)) return Port.LOCAL;
  if (/^(\d{1,10}|0x[\da-f]{1,8})$/i.test(text)) return Number(text);
  throw new CaravanError('invalid', 'bad-port', `"${text}" is not a port; give its number, or LOCAL.`);
}
