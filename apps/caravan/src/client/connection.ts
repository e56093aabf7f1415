import { once } from 'node:events';
import { isIP } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { CaravanError } from '@caravan/kernel/model';
import { reasonOf } from '../failure.ts';

const CONNECT_DEADLINE_MS = 10_000;

/** The SHA-256 fingerprint of the certificate that a controller shows. Nothing is sent to it. */
export async function fetchFingerprint(origin: string, expected?: string): Promise<string> {
  const socket = await (expected === undefined ? open(origin) : openPinned(origin, expected));
  const fingerprint = fingerprintOf(socket);
  socket.destroy();
  return fingerprint;
}

/** A connection on which nothing has been sent, to a controller that has shown the pinned certificate. */
export async function openPinned(origin: string, pinned: string): Promise<TLSSocket> {
  const socket = await open(origin);
  const shown = fingerprintOf(socket);
  if (digitsOf(shown) === digitsOf(pinned)) return socket;
  socket.destroy();
  const message = `${origin} shows the certificate ${shown}, not the expected ${pinned}. Nothing was sent.
If you know that its certificate has changed, run: caravan login ${origin} --fingerprint ${shown}`;
  throw new CaravanError('unauthenticated', 'certificate-changed', message, { details: { pinned, shown } });
}

export function unreachable(origin: string, cause: unknown): CaravanError {
  // With several addresses for one name, Node reports them all; OpenSSL keeps its short text in `reason`.
  const first = cause instanceof AggregateError ? cause.errors[0] : cause;
  const reason = (first as { reason?: string }).reason ?? reasonOf(first);
  const message = `No answer from a controller at ${origin}: ${reason}. Check that it runs and that the address is right.`;
  return new CaravanError('unavailable', 'unreachable', message, { cause });
}

async function open(origin: string): Promise<TLSSocket> {
  const url = new URL(origin);
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // A controller signs its own certificate, so the pin takes the place of an authority.
  const socket = connect({
    host,
    port: Number(url.port || 443),
    servername: isIP(host) ? undefined : host,
    rejectUnauthorized: false,
  });
  const timer = setTimeout(() => socket.destroy(new Error('timed out')), CONNECT_DEADLINE_MS);
  try {
    await once(socket, 'secureConnect');
    return socket;
  } catch (cause) {
    throw unreachable(origin, cause);
  } finally {
    clearTimeout(timer);
  }
}

const fingerprintOf = (socket: TLSSocket): string =>
  `SHA256:${digitsOf(socket.getPeerCertificate().fingerprint256)}`;

/** Browsers and OpenSSL write the same digest in upper case, with colons or spaces. */
const digitsOf = (fingerprint: string): string => fingerprint.replace(/^sha256|[:\s]/gi, '').toLowerCase();
