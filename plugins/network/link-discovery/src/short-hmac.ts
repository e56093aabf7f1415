import { hash } from 'node:crypto';

const BLOCK = 64;
const DIGEST = 32;

/** Gives the digest as Latin-1 text, which needs no buffer of its own. */
export type Digester = (message: Uint8Array) => string;

/**
 * HMAC-SHA-256 (RFC 2104) for messages of one length. `createHmac` takes twice as long, and leaves a native object
 * for each probe, which slows every garbage collection.
 */
export function shortHmac(key: Uint8Array, messageBytes: number): Digester {
  const block = key.length > BLOCK ? hash('sha256', key, 'buffer') : key;
  const padded = (pad: number, room: number): Buffer => {
    const bytes = Buffer.alloc(BLOCK + room);
    for (let at = 0; at < BLOCK; at++) bytes[at] = (block[at] ?? 0) ^ pad;
    return bytes;
  };
  const [inner, outer] = [padded(0x36, messageBytes), padded(0x5c, DIGEST)];
  return (message) => {
    if (message.length !== messageBytes)
      throw new RangeError(`A message must be ${messageBytes} bytes long.`);
    inner.set(message, BLOCK);
    outer.write(hash('sha256', inner, 'binary'), BLOCK, 'binary');
    return hash('sha256', outer, 'binary');
  };
}
