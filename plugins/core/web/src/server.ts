import { once } from 'node:events';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { CaravanError, type Host, messageOf, type Scope } from '@caravan/sdk';
import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify';
import type { ServerCertificate } from './certificate.ts';
import { refuseUnreadable } from './client-errors.ts';
import type { Dispatcher } from './dispatcher.ts';
import { unexpected } from './errors.ts';
import { sendError } from './reply.ts';

/** For the whole of a request to arrive; long enough to upload a backup. */
const REQUEST_TIMEOUT_MS = 15 * 60_000;

/** Fastify's own routes have no schemas, and naming compilers keeps it from loading its default ones. */
function noCompiler(): never {
  throw new Error('Schemas are compiled for each endpoint');
}

/** Listens until the scope ends. Returns the server's URL. */
export async function serve(
  host: Host,
  certificate: ServerCertificate,
  dispatcher: Dispatcher,
  scope: Scope,
): Promise<string> {
  const app = Fastify({
    https: certificate.tlsOptions,
    requestTimeout: REQUEST_TIMEOUT_MS,
    exposeHeadRoutes: false,
    clientErrorHandler: refuseUnreadable,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    frameworkErrors: (error: Error, _request: FastifyRequest, reply: FastifyReply) =>
      sendError(reply, new CaravanError('invalid', 'bad-url', `${error.message}.`)),
  });
  const handler = (request: FastifyRequest, reply: FastifyReply): void => dispatcher.dispatch(request, reply);
  // Fastify must leave bodies alone: they are read after the access check, whatever their Content-Type.
  for (const method of app.supportedMethods)
    app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  app.all('/*', handler);
  app.setNotFoundHandler(handler);
  app.setErrorHandler((error, _request, reply) =>
    sendError(reply, error instanceof CaravanError ? error : unexpected(error, 'The server', false)),
  );
  await app.ready();

  const { server } = app;
  certificate.onReplaced = () => server.setSecureContext(certificate.tlsOptions);
  // Node would invite the body at once; `openBody` does so when the caller has been admitted.
  server.on('checkContinue', app.routing);
  // `closeAllConnections` misses those that are still in their TLS handshake.
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  try {
    await once(server.listen(host.port, host.bind), 'listening');
  } catch (error) {
    throw cannotListen(error, host);
  }
  scope.defer(async () => {
    const closed = once(server.close(), 'close');
    for (const socket of sockets) socket.destroy();
    await closed;
  });
  return `https://${isIPv6(host.bind) ? `[${host.bind}]` : host.bind}:${(server.address() as AddressInfo).port}`;
}

function cannotListen(cause: unknown, { bind, port }: Host): CaravanError {
  const refuse = (code: string, message: string): CaravanError =>
    new CaravanError('unavailable', code, message, { cause });
  switch ((cause as NodeJS.ErrnoException).code) {
    case 'EADDRINUSE':
      return refuse(
        'port-in-use',
        `Port ${port} on ${bind} is already in use. Stop what uses it, or choose another with --port.`,
      );
    case 'EACCES':
      return refuse(
        'port-forbidden',
        `This user may not listen on port ${port}. Choose another with --port.`,
      );
    default:
      return refuse(
        'cannot-listen',
        `Cannot listen on ${bind} port ${port} (${messageOf(cause)}). Give an address of this machine with --bind.`,
      );
  }
}
