import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { CaravanError } from '@caravan/kernel/model';
import { hasCode, reasonOf } from '../failure.ts';
import type { Settings } from '../start/settings.ts';
import { INSPECTOR_ADDRESS } from './inspector.ts';

/** Tries every port before any app starts, so that a taken one costs one line and leaves no half-made state. */
export async function checkPorts({
  bind,
  port,
  openflowPort,
  inspect,
  inspectPort,
}: Settings): Promise<void> {
  const wanted = [
    { bind, port, flag: '--port' },
    ...openflowPort.map((each) => ({ bind, port: each, flag: '--openflow-port' })),
    ...(inspect ? [{ bind: INSPECTOR_ADDRESS, port: inspectPort, flag: '--inspect-port' }] : []),
  ];
  if (port !== 0 && openflowPort.includes(port))
    throw new CaravanError(
      'invalid',
      'bad-setting',
      `--port and --openflow-port are both ${port}. Change one.`,
    );
  for (const each of wanted) {
    const server: Server = createServer((socket) => socket.destroy()).listen(each.port, each.bind);
    await once(server, 'listening').catch((cause: unknown) => {
      throw new CaravanError('failed', 'cannot-listen', explain(cause, each.bind, each.port, each.flag), {
        cause,
      });
    });
    await once(server.close(), 'close');
  }
}

function explain(error: unknown, bind: string, port: number, flag: string): string {
  if (hasCode(error, 'EADDRINUSE'))
    return `Port ${port} on ${bind} is already in use. Stop what uses it, or choose another with ${flag}.`;
  if (hasCode(error, 'EADDRNOTAVAIL'))
    return `${bind} is not an address of this machine. Choose another with --bind.`;
  return `Cannot listen on port ${port} of ${bind}: ${reasonOf(error)}. Choose another with ${flag}.`;
}
