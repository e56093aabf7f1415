export interface Address {
  readonly ip: string;
  readonly port?: number;
}

export function addressText({ ip, port }: Address): string {
  if (port === undefined) return ip;
  return ip.includes(':') ? `[${ip}]:${port}` : `${ip}:${port}`;
}

/** Takes `10.0.0.1`, `10.0.0.1:8443`, `fd00::1` and `[fd00::1]:8443`. The controller checks the address. */
export function readAddress(text: string): Address {
  const [, ip, port] = /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]+):(\d+)$/.exec(text) ?? [];
  return port === undefined ? { ip: ip ?? text } : { ip: ip ?? text, port: Number(port) };
}

export interface RegionDevice {
  readonly ip?: string;
  readonly dpid?: string;
}

/** Eight pairs of hex digits could be IPv6 too, but nobody writes an address so. */
export function readDevice(text: string): RegionDevice {
  return /^([\da-f]{2}:){7}[\da-f]{2}$/i.test(text) || !/[.:]/.test(text) ? { dpid: text } : { ip: text };
}
