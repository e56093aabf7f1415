import {
  type DeviceKey,
  type NewDeviceKey,
  parseCidr,
  parseInput,
  SNMP_AUTH_PROTOCOLS,
  SNMP_PRIVACY_PROTOCOLS,
  type SnmpCredentials,
} from '@caravan/sdk';
import { deviceError } from '../errors.ts';

function need(condition: boolean, message: string): void {
  if (!condition) throw deviceError('invalid', 'key-invalid', message);
}

const hasLength = (text: unknown, least: number, most: number): boolean =>
  typeof text === 'string' && text.length >= least && text.length <= most;

/** Splits a key into what may be shown and what may not. No error quotes a credential. */
export function checkKey(key: NewDeviceKey): { shown: DeviceKey; credentials: SnmpCredentials } {
  const { name, description = '', networks, port = 161, version } = key;
  need(/^[\w.-]{1,64}$/.test(name), "A key's name has 1 to 64 letters, digits, _, . and -.");
  need(hasLength(description, 0, 255), 'A description has at most 255 characters.');
  need(Number.isInteger(port) && port >= 1 && port <= 65_535, 'The port is a number from 1 to 65535.');
  need(
    networks.length >= 1 && networks.length <= 100,
    'Give 1 to 100 "networks" that the key may be sent to, such as 192.0.2.0/24.',
  );
  for (const network of networks) parseInput(parseCidr, network);
  return {
    shown: { name, description, networks: [...networks], port, version },
    credentials: credentialsOf(key),
  };
}

function credentialsOf(key: NewDeviceKey): SnmpCredentials {
  if (key.version === 'v2c') {
    need(hasLength(key.community, 1, 255), 'A v2c key needs a "community" of 1 to 255 characters.');
    return { version: 'v2c', community: key.community };
  }
  const { version, user, auth, privacy } = key;
  need(version === 'v3', 'The version is v2c or v3.');
  need(hasLength(user, 1, 32), 'A v3 key needs a "user" of 1 to 32 characters.');
  const checkPart = (
    name: string,
    part: { protocol: string; password: string },
    protocols: readonly string[],
  ): void =>
    need(
      protocols.includes(part?.protocol) && hasLength(part.password, 8, 255),
      `"${name}" needs a protocol (${protocols.join(', ')}) and a password of 8 to 255 characters.`,
    );
  checkPart('auth', auth, SNMP_AUTH_PROTOCOLS);
  if (privacy) checkPart('privacy', privacy, SNMP_PRIVACY_PROTOCOLS);
  return { version, user, auth: { ...auth }, privacy: privacy && { ...privacy } };
}
