import { token } from '@caravan/kernel/model';

export const SNMP_AUTH_PROTOCOLS = ['md5', 'sha', 'sha224', 'sha256', 'sha384', 'sha512'] as const;
export const SNMP_PRIVACY_PROTOCOLS = ['aes', 'aes256', 'aes256-reeder'] as const;

interface KeyScope {
  /** Up to 64 letters, digits, `_`, `.` and `-`. */
  readonly name: string;
  readonly description?: string;
  /** Addresses and prefixes, such as `192.0.2.0/24`. The key is never sent anywhere else. */
  readonly networks: readonly string[];
  /** Default 161. */
  readonly port?: number;
}

export type SnmpCredentials =
  | { readonly version: 'v2c'; readonly community: string }
  | {
      readonly version: 'v3';
      readonly user: string;
      readonly auth: { readonly protocol: (typeof SNMP_AUTH_PROTOCOLS)[number]; readonly password: string };
      readonly privacy?: {
        readonly protocol: (typeof SNMP_PRIVACY_PROTOCOLS)[number];
        readonly password: string;
      };
    };

export type NewDeviceKey = KeyScope & SnmpCredentials;

/** A key without its credentials, which nothing gives back. */
export interface DeviceKey extends Required<KeyScope> {
  readonly version: SnmpCredentials['version'];
  /** Why this controller cannot decrypt it, and what to do. Absent if it can. */
  readonly locked?: string;
}

/** The credentials for devices, encrypted in the store. A change makes the devices be read again. */
export interface DeviceKeys {
  /** By name. */
  list(): Promise<DeviceKey[]>;
  /** Adds or replaces. */
  put(key: NewDeviceKey): Promise<DeviceKey>;
  /** Throws `device-key-unknown`. */
  remove(name: string): Promise<void>;
}

export const DeviceKeys = token<DeviceKeys>('caravan.device-keys');
