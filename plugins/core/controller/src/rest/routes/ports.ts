import { type Datapath, type Disposable, type PortDescription, Type } from '@caravan/sdk';
import { DATAPATH, datapathAt, noSuch, type Rest, Version } from '../context.ts';
import { PortJson, portJson, versionJson } from '../json/datapath.ts';
import { port as portNumber, word } from '../json/values.ts';

/** How long an action waits for the switch to report the port's new state. */
const STATUS_WAIT = 1000;
const PORT = `${DATAPATH}/ports/:port` as const;
const OnePort = Type.Object({ version: Version, port: PortJson });

type After = (milliseconds: number, callback: () => void) => Disposable;

function portOf(datapath: Datapath, text: string): PortDescription {
  const port = datapath.ports.get(portNumber.read(text, 'port'));
  if (!port) throw noSuch('port', text);
  return port;
}

function onePort(datapath: Datapath, text: string): object {
  return { version: versionJson(datapath), port: portJson(portOf(datapath, text), datapath) };
}

/** Takes the bare word, the word in quotes, and `{"action": "word"}`. */
function readAction(body: string): 'enable' | 'disable' {
  const quoted = /^(?:\{\s*"action"\s*:\s*)?"(\w+)"(?:\s*\})?$/.exec(body.trim());
  return word('enable', 'disable')(quoted?.[1] ?? body, 'action');
}

export function portRoutes(rest: Rest, after: After): void {
  const { web, controller, write } = rest;

  async function until(isReported: () => boolean): Promise<void> {
    if (isReported()) return;
    const waits: Disposable[] = [];
    await new Promise<void>((resolve) => {
      waits.push(
        after(STATUS_WAIT, resolve),
        controller.onDatapath(() => isReported() && resolve()),
      );
    });
    for (const wait of waits) wait.dispose();
  }

  web.route({
    method: 'GET',
    path: `${DATAPATH}/ports`,
    summary: "List a switch's ports",
    reply: Type.Object({ version: Version, ports: Type.Array(PortJson) }),
    handle({ params }) {
      const datapath = datapathAt(rest, params);
      const ports = [...datapath.ports.values()].sort((a, b) => a.port_no - b.port_no);
      return { version: versionJson(datapath), ports: ports.map((port) => portJson(port, datapath)) };
    },
  });
  web.route({
    method: 'GET',
    path: PORT,
    summary: 'Show a port, given by number or as LOCAL',
    reply: OnePort,
    handle: ({ params }) => onePort(datapathAt(rest, params), params.port),
  });
  web.route({
    method: 'POST',
    path: `${PORT}/action`,
    summary: 'Turn a port on or off with the word enable or disable',
    body: 'text',
    bodyLimit: 1024,
    reply: OnePort,
    async handle({ params, body }) {
      const datapath = datapathAt(rest, params);
      const { port_no, hw_addr } = portOf(datapath, params.port);
      const down = readAction(body) === 'disable';
      const mask = ['port_down'] as const;
      await write(datapath, [{ type: 'port_mod', port_no, hw_addr, config: down ? mask : [], mask }]);
      await until(() => datapath.ports.get(port_no)?.config.includes('port_down') === down);
      return onePort(datapath, params.port);
    },
  });
}
