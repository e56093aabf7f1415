import { EncodeError, type OfVersion, Port } from '../model/index.ts';

const MAX_PORT_10 = 0xff00;

export function widenPort10(port: number): number {
  return port < MAX_PORT_10 ? port : port + 0xffff0000;
}

/** Writes a port in the version's width: two bytes for 1.0, else four. */
export function writePort(target: DataView, offset: number, port: number, version: OfVersion): void {
  const narrow = version === '1.0';
  if (port >>> 0 !== port || (narrow && port >= MAX_PORT_10 && port < Port.MAX)) {
    throw new EncodeError(`${port} is not a port number of OpenFlow ${version}`, 'port');
  }
  if (narrow) target.setUint16(offset, port);
  else target.setUint32(offset, port);
}
