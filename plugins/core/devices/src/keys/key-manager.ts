import {
  type DaoOf,
  type DeviceKey,
  type DeviceKeys,
  entity,
  inSubnet,
  messageOf,
  type NewDeviceKey,
  type RowOf,
  Serial,
  type SnmpCredentials,
  Type,
} from '@caravan/sdk';
import { deviceError } from '../errors.ts';
import { checkKey } from './check.ts';
import type { Vault } from './vault.ts';

const MAX_KEYS = 100;

export const KEY_FIELDS = {
  name: Type.String(),
  description: Type.String(),
  version: Type.Union([Type.Literal('v2c'), Type.Literal('v3')]),
  networks: Type.Array(Type.String()),
  port: Type.Integer(),
};

export const KEYS = entity({
  name: 'keys',
  version: 1,
  key: 'name',
  fields: Type.Object({ ...KEY_FIELDS, sealed: Type.String() }),
});

export interface HeldKey {
  readonly shown: DeviceKey;
  readonly sealed: string;
  /** Absent if it is locked. */
  readonly credentials?: SnmpCredentials;
}

/** Whoever can write to the store cannot point a key at an address of their own. */
const labelOf = ({ name, networks, port }: DeviceKey): string => JSON.stringify([name, networks, port]);

export const covers = ({ networks }: DeviceKey, ip: string): boolean =>
  ip !== '' && networks.some((network) => inSubnet(ip, network));

export class KeyManager implements DeviceKeys {
  /** Gets the keys that came, changed or went, and whether this member did it. */
  onChange: (keys: readonly DeviceKey[], here: boolean) => void = () => {};
  readonly #queue = new Serial();
  #keys = new Map<string, HeldKey>();

  constructor(
    private readonly rows: DaoOf<typeof KEYS>,
    private readonly vault: Vault,
  ) {}

  /** The keys that may be sent to an address, by name. */
  covering(ip: string): HeldKey[] {
    return this.#sorted().filter(({ shown }) => covers(shown, ip));
  }

  async list(): Promise<DeviceKey[]> {
    return this.#sorted().map(({ shown }) => shown);
  }

  put(key: NewDeviceKey): Promise<DeviceKey> {
    return this.#queue.run(async () => {
      const { shown, credentials } = checkKey(key);
      const old = this.#keys.get(shown.name);
      if (!old && this.#keys.size >= MAX_KEYS)
        throw deviceError('conflict', 'keys-full', `There are ${MAX_KEYS} keys already. Remove one.`);
      this.#keys.set(shown.name, await this.#store(shown, credentials));
      this.onChange(old ? [old.shown, shown] : [shown], true);
      return shown;
    });
  }

  remove(name: string): Promise<void> {
    return this.#queue.run(async () => {
      const old = this.#keys.get(name);
      if (!old) throw deviceError('not-found', 'key-unknown', `No such key: ${name}`);
      await this.rows.delete(name);
      this.#keys.delete(name);
      this.onChange([old.shown], true);
    });
  }

  /** Reads the store, which other members write to as well. */
  load(): Promise<void> {
    return this.#queue.run(async () => {
      const before = this.#keys;
      const after = new Map<string, HeldKey>();
      for await (const row of this.rows.scan()) {
        const known = before.get(row.name);
        after.set(row.name, known?.sealed === row.sealed ? known : await this.#open(row));
      }
      this.#keys = after;
      const changed = [...before.values(), ...after.values()]
        .map(({ shown }) => shown)
        .filter(({ name }) => before.get(name) !== after.get(name));
      if (changed.length > 0) this.onChange(changed, false);
    });
  }

  async #open({ sealed, ...shown }: RowOf<typeof KEYS>): Promise<HeldKey> {
    const opened = await this.vault.open(sealed, labelOf(shown)).catch(messageOf);
    if (typeof opened === 'string') return { shown: { ...shown, locked: opened }, sealed };
    const credentials = JSON.parse(opened.text) as SnmpCredentials;
    return opened.outdated ? this.#store(shown, credentials) : { shown, sealed, credentials };
  }

  async #store(shown: DeviceKey, credentials: SnmpCredentials): Promise<HeldKey> {
    const sealed = await this.vault.seal(JSON.stringify(credentials), labelOf(shown));
    await this.rows.put({ ...shown, networks: [...shown.networks], sealed });
    return { shown, sealed, credentials };
  }

  #sorted(): HeldKey[] {
    return [...this.#keys.values()].sort((a, b) => (a.shown.name < b.shown.name ? -1 : 1));
  }
}
