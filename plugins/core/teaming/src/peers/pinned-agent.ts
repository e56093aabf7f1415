import { Agent, type RequestOptions } from 'node:https';
import type { Duplex } from 'node:stream';
import { connect } from 'node:tls';

const CONNECT_MS = 3000;

/** Hands over a connection only once the peer has shown the expected certificate, so nothing is sent to another. */
export class PinnedAgent extends Agent {
  constructor(readonly fingerprint: string) {
    super({ keepAlive: true, timeout: 30_000 });
  }

  override createConnection(
    { host, port }: RequestOptions,
    ready?: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    const socket = connect({ host: host ?? undefined, port: Number(port), rejectUnauthorized: false });
    const fail = (error: Error): void => {
      socket.destroy();
      ready?.(error, socket);
    };
    const silent = (): void => fail(new Error('it does not answer'));
    socket.setNoDelay().setTimeout(CONNECT_MS).once('timeout', silent).once('error', fail);
    socket.once('secureConnect', () => {
      socket.setTimeout(0).off('timeout', silent).off('error', fail);
      if (socket.getPeerCertificate().fingerprint256 === this.fingerprint) ready?.(null, socket);
      else fail(new Error('its certificate is not the one that it published'));
    });
    return undefined;
  }
}
