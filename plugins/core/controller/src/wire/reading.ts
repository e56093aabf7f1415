import { Socket, type SocketConstructorOpts } from 'node:net';

export const FULL_READ = 64 * 1024;

/** Reads are handled one at a time, so all connections share this. */
const incoming = new ArrayBuffer(FULL_READ);

interface WithHandle {
  _handle?: { readonly useUserBuffer?: unknown } | null;
}

/**
 * Passes a new connection's input to `receive`, which must copy what it keeps, and gives the socket to use
 * from now on.
 *
 * Node's `onread` saves a stream event and a 64 KB allocation for each read, but a server cannot ask for it.
 * So the connection's handle moves to a socket that can. TLS, and a Node without that handle, use the stream.
 */
export function startReading(accepted: Socket, receive: (chunk: Uint8Array) => void): Socket {
  const inner = accepted as WithHandle;
  const handle = inner._handle;
  if (accepted.constructor !== Socket || typeof handle?.useUserBuffer !== 'function') {
    return accepted.on('data', receive);
  }
  const callback = (length: number): boolean => {
    receive(new Uint8Array(incoming, 0, length));
    return true;
  };
  inner._handle = null;
  const socket = new Socket({
    handle,
    onread: { buffer: new Uint8Array(incoming), callback },
  } as SocketConstructorOpts);
  // The server counts the accepted socket until it is destroyed.
  return socket.once('close', () => accepted.destroy());
}
