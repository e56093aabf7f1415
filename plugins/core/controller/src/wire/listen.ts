import { once } from 'node:events';
import { type AddressInfo, createServer, isIPv6, type Socket } from 'node:net';
import { CaravanError, type Endpoint, type Logger, messageOf, type Scope } from '@caravan/sdk';

const MAX_CONNECTIONS = 16_384;
/** Room for a whole network that reconnects at once. */
const BACKLOG = 4096;

export function endpointText({ address, port }: Endpoint): string {
  return `${isIPv6(address) ? `[${address}]` : address}:${port}`;
}

/**
 * Accepts connections until the scope ends, and gives the endpoint that it really got.
 * @param flag The flag that chose the port, for errors.
 */
export async function listen(
  wanted: Endpoint,
  accept: (socket: Socket) => void,
  { scope, log }: { readonly scope: Scope; readonly log: Logger },
  flag = '--openflow-port',
): Promise<Endpoint> {
  const server = createServer({ noDelay: true }, accept);
  server.maxConnections = MAX_CONNECTIONS;
  scope.defer(() => void server.close());
  try {
    await once(server.listen({ host: wanted.address, port: wanted.port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw cannotListen(wanted, flag, error);
  }
  server.on('error', (err) => log.error({ err }, 'Could not accept a connection from a switch'));
  const { address, port } = server.address() as AddressInfo;
  return Object.freeze({ address, port });
}

function cannotListen({ address, port }: Endpoint, flag: string, cause: unknown): CaravanError {
  const { code } = cause as NodeJS.ErrnoException;
  if (code === 'EADDRINUSE') {
    const message = `OpenFlow port ${port} on ${address} is in use; stop what uses it, or choose another with ${flag}.`;
    return new CaravanError('conflict', 'port-in-use', message, { cause });
  }
  const message = `Cannot listen on OpenFlow port ${port} on ${address} (${code ?? messageOf(cause)}); check --bind and ${flag}.`;
  return new CaravanError('failed', 'cannot-listen', message, { cause });
}
