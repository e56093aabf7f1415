/** The hosts behind one emulated switch, and who sends to whom. */
export const HOSTS = 1024;
export const PORTS = 16;

export const portOf = (host: number): number => (host % PORTS) + 1;

/** The step is no multiple of PORTS, so the two are never on one port. */
export const peerOf = (host: number): number => (host + 517) % HOSTS;

/** A MAC address is 02:00 followed by these 32 bits, so no two switches share a host. */
export const addressOf = (dpid: number, host: number): number => dpid * HOSTS + host;

const FRAME_LENGTH = 64;

/** A UDP datagram from one host to another, or to everybody. */
export function frame(dpid: number, from: number, to: number | 'broadcast'): Buffer {
  const bytes = Buffer.alloc(FRAME_LENGTH);
  const address = (host: number, macAt: number, ipAt: number): void => {
    bytes.writeUInt16BE(0x0200, macAt);
    bytes.writeUInt32BE(addressOf(dpid, host), macAt + 2);
    bytes.writeUInt32BE(0x0a000000 + (addressOf(dpid, host) % 0x1000000), ipAt);
  };
  address(from, 6, 26);
  if (to === 'broadcast') bytes.fill(0xff, 0, 6).fill(0xff, 30, 34);
  else address(to, 0, 30);
  bytes.writeUInt16BE(0x0800, 12);
  bytes.set([0x45, 0, 0, FRAME_LENGTH - 14, 0, 0, 0, 0, 64, 17], 14);
  bytes.set([0xc0, 0, 0, 9, 0, FRAME_LENGTH - 34], 34);

  let sum = 0;
  for (let at = 14; at < 34; at += 2) sum += bytes.readUInt16BE(at);
  bytes.writeUInt16BE(0xffff - (sum % 0xffff), 24);
  return bytes;
}
