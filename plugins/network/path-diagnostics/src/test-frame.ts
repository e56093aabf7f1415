import { randomBytes } from 'node:crypto';
import { buildFrame, CaravanError, Frame, type FrameLayers, PacketError } from '@caravan/sdk';

export const badPacket = (problem: string): CaravanError =>
  new CaravanError('invalid', 'bad-test-packet', `Bad test packet: ${problem.replace(/\.$/, '')}.`);

/** The packet with a fresh mark, which no switch looks at or changes. */
export function testFrame(layers: FrameLayers): Frame {
  const { tcp, udp, icmp, icmpv6, dhcp, nd, payload = Buffer.alloc(0) } = layers;
  if (nd || !(tcp ?? udp ?? icmp ?? icmpv6 ?? dhcp)) throw badPacket('it must be TCP, UDP, ICMP or DHCP');
  const mark = randomBytes(8);
  const marked = dhcp
    ? { dhcp: { ...dhcp, xid: mark.readUInt32BE() } }
    : { payload: Buffer.concat([payload, Buffer.from(`Caravan test packet ${mark.toString('hex')}`)]) };
  try {
    return new Frame(buildFrame({ ...layers, ...marked }));
  } catch (error) {
    throw error instanceof PacketError ? badPacket(error.message) : error;
  }
}

/** Whether `frame` is `sent`, perhaps with other addresses or tags. An echo reply repeats the mark, but is not. */
export function isCopyOf(sent: Frame, frame: Frame): boolean {
  if (sent.dhcp) return frame.dhcp?.xid === sent.dhcp.xid && frame.dhcp.reply === sent.dhcp.reply;
  return (
    Buffer.compare(frame.payload, sent.payload) === 0 &&
    (frame.icmp ?? frame.icmpv6)?.type === (sent.icmp ?? sent.icmpv6)?.type
  );
}
