/** Octet strings are bytes, object ids and addresses are text, and a Counter64 is a bigint. */
export type SnmpValue = number | bigint | string | Uint8Array;

export interface SnmpWrite {
  readonly oid: string;
  /** A number is sent as an INTEGER, and text or bytes as an OCTET STRING. */
  readonly value: number | string | Uint8Array;
  /** Sends a number as an Unsigned32. */
  readonly unsigned?: boolean;
}

/**
 * Talks to one device with the key that works for it. A failure is a `CaravanError` with the code
 * `device-timeout`, `device-wrong-key`, `device-unreachable`, `device-refused` or `device-not-master`.
 */
export interface Snmp {
  /** One value for each object id; undefined where the device has none. */
  get(oids: readonly string[]): Promise<(SnmpValue | undefined)[]>;
  /** All below an object id, by the rest of their id: for a table's column, the row's index. At most 20,000. */
  walk(oid: string): Promise<Map<string, SnmpValue>>;
  /** One request: the device takes all of the writes or none. */
  set(writes: readonly SnmpWrite[]): Promise<void>;
}
