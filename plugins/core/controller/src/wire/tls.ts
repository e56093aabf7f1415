import type { Socket } from 'node:net';
import { createServer, type TLSSocket } from 'node:tls';
import { component, type Disposable, Host } from '@caravan/sdk';
import { Operator } from '../operator.ts';
import { QuietLog } from '../quiet-log.ts';
import { endpointText, listen } from './listen.ts';
import { loadCredentials } from './tls-files.ts';

/** For the whole handshake. Node's own time-out starts again with every byte. */
const HANDSHAKE_TIMEOUT = 10_000;
/** Beyond this the oldest handshake is ended, so that stalled ones cannot use up the port's connections. */
const MAX_HANDSHAKES = 4096;

interface Handshake {
  readonly socket: Socket;
  readonly deadline: Disposable;
}

const peerOf = ({ remoteAddress = '', remotePort = 0 }: Socket): string =>
  endpointText({ address: remoteAddress, port: remotePort });

/** Hands the controller the switches that prove themselves with a certificate. */
export const tlsListener = component({
  name: 'tls',
  needs: { host: Host, operator: Operator },
  async activate({ host, operator }, context) {
    if (!host.openflowTls) return;
    const refusals = new QuietLog(context.log, () => context.now());
    const handshakes = new Map<string, Handshake>();

    const finish = (peer: string): Socket | undefined => {
      const handshake = handshakes.get(peer);
      handshakes.delete(peer);
      handshake?.deadline.dispose();
      return handshake?.socket;
    };
    // Once there is a TLS socket, that is the one to end: closing the plain one from a TLS callback crashes Node.
    const refuse = (peer: string, reason: string, secure?: TLSSocket): void => {
      const plain = finish(peer);
      (secure ?? plain)?.destroy();
      if (plain) refusals.warn({ peer }, `Refused a TLS connection: ${reason}`);
    };

    const credentials = await loadCredentials(host.openflowTls);
    // Node would reject a certificate without saying why, so that check is made below.
    const options = {
      ...credentials,
      minVersion: 'TLSv1.2',
      requestCert: true,
      rejectUnauthorized: false,
    } as const;
    const server = createServer(options, (socket) => {
      const peer = peerOf(socket);
      if (!socket.authorized) refuse(peer, whyUnauthorized(socket), socket);
      else if (finish(peer)) operator.accept(socket);
      else socket.destroy();
    });
    server.on('tlsClientError', (error: Error & { reason?: string }, socket) => {
      refuse(
        peerOf(socket),
        `${error.reason ?? error.message}; is the switch set to use TLS on this port?`,
        socket,
      );
    });

    const begin = (socket: Socket): void => {
      const peer = peerOf(socket);
      const [oldest] = handshakes.keys();
      if (oldest && handshakes.size >= MAX_HANDSHAKES)
        refuse(oldest, `${MAX_HANDSHAKES} handshakes are unfinished`);
      refuse(peer, 'another connection came from the same address and port');
      const deadline = context.after(HANDSHAKE_TIMEOUT, () =>
        refuse(peer, `its handshake took more than ${HANDSHAKE_TIMEOUT} ms`),
      );
      handshakes.set(peer, { socket, deadline });
      socket.once('close', () => {
        if (handshakes.get(peer)?.socket === socket)
          refuse(
            peer,
            "the handshake broke off; does the switch use TLS, and trust the controller's certificate?",
          );
      });
      server.emit('connection', socket);
    };
    context.scope.defer(() => {
      for (const peer of handshakes.keys()) finish(peer)?.destroy();
    });

    const wanted = { address: host.bind, port: host.openflowTls.port };
    host.announce(
      `OpenFlow over TLS: ${endpointText(await listen(wanted, begin, context, '--openflow-tls-port'))}`,
    );
  },
});

function whyUnauthorized(socket: TLSSocket): string {
  const subject = socket.getPeerX509Certificate()?.subject;
  if (subject === undefined) return 'the switch sent no certificate';
  return `the certificate of ${JSON.stringify(subject)} fails against --openflow-tls-ca (${socket.authorizationError})`;
}
