import { CaravanError, parseIp } from '@caravan/sdk';
import type { SwitchFields } from 'hm.model';

/** Spells addresses in one way, so that they can be compared. */
export function normalised<Fields extends Partial<SwitchFields>>(fields: Fields): Fields {
  const { mac_address, ip_address } = fields;
  try {
    return {
      ...fields,
      ...(mac_address !== undefined && { mac_address: mac_address.toLowerCase() }),
      ...(ip_address !== undefined && { ip_address: parseIp(ip_address) }),
    };
  } catch {
    const message = `"${ip_address}" is not an IP address. Give one such as 192.0.2.1.`;
    throw new CaravanError('invalid', 'bad-address', message);
  }
}
