import type { Change } from '../kv/kv.ts';

/** Where a controller is, and which it is. */
export interface Member {
  readonly uid: string;
  readonly address: string;
  readonly port: number;
  readonly version: string;
}

export interface TeamRecord {
  readonly address?: string;
  readonly members: readonly Member[];
}

/** A running controller. Only those who hold etcd's credentials can write it, which is why peers believe it. */
export interface Presence extends Member {
  readonly lease: string;
  /** The SHA-256 fingerprint of its HTTPS certificate. */
  readonly certificate: string;
  /** The SHA-256 of the token with which it calls its peers. */
  readonly tokenHash: string;
}

export interface Device {
  readonly ip?: string;
  readonly dpid?: string;
}

export interface Region {
  /** The uids of its master, and then of its slaves by rank. */
  readonly controllers: readonly { readonly uid: string; readonly name?: string }[];
  readonly devices: readonly Device[];
}

export interface WantedApp {
  readonly state: 'ACTIVE' | 'DISABLED' | 'RESOLVED' | 'REMOVED';
  /** Absent for the revision that ships with the controller. */
  readonly digest?: string;
  readonly purge?: boolean;
}

export interface TrustedSigner {
  readonly fingerprint: string;
  readonly name: string;
  readonly publicKey: string;
}

/** What is stored under `team/<kind>/<name>`, as JSON. */
interface Kinds {
  /** The one name is `team`. */
  record: TeamRecord;
  /** The one name is `team`. `epoch` keeps generation ids growing if etcd is ever set up anew. */
  secret: { readonly epoch: number; readonly probeKey: string };
  /** By uid, under that controller's lease. */
  live: Presence;
  /** By `<dpid>/<uid>`, under that controller's lease: the switch is connected to it, from this address. */
  seen: { readonly address: string };
  /** By dpid, under its master's lease. */
  master: { readonly uid: string };
  region: Region;
  /** The one name is `team`: the devices whose roles were last asked to be asserted again. */
  refresh: { readonly devices: readonly Device[] };
  app: WantedApp;
  signer: TrustedSigner;
}

export type Kind = keyof Kinds;
export type Stored<K extends Kind> = Kinds[K] & { readonly revision: number; readonly created: number };

export const TEAM_PREFIX = 'team/';
export const keyOf = (kind: Kind, name = 'team'): string => `${TEAM_PREFIX}${kind}/${name}`;

/** All that goes when a team is dissolved. */
export const TEAM_SETTINGS = (['record', 'region', 'app', 'signer'] as const).map((kind) => keyOf(kind, ''));

export function entryOf<K extends Kind>(
  kind: K,
  name: string,
  value: Kinds[K],
  lease?: string,
): { key: string; value: Buffer; lease?: string } {
  return { key: keyOf(kind, name), value: Buffer.from(JSON.stringify(value)), lease };
}

/** This member's copy of the team's keys. It may lag, so every write that rests on it says what it expects. */
export class View {
  revision = 0;
  readonly #kinds = new Map<string, Map<string, unknown>>();

  all<K extends Kind>(kind: K): ReadonlyMap<string, Stored<K>> {
    return (this.#kinds.get(kind) ?? new Map()) as Map<string, Stored<K>>;
  }

  get<K extends Kind>(kind: K, name = 'team'): Stored<K> | undefined {
    return this.all(kind).get(name);
  }

  apply(changes: readonly Change[], revision: number): void {
    for (const change of changes) {
      const [, kind = '', name = ''] = /^team\/([^/]+)\/(.*)$/s.exec(change.key) ?? [];
      const table = this.#kinds.get(kind) ?? new Map<string, unknown>();
      this.#kinds.set(kind, table);
      if (!change.value) table.delete(name);
      else
        table.set(name, {
          ...JSON.parse(change.value.toString()),
          revision: change.revision,
          created: change.created,
        });
    }
    this.revision = revision;
  }
}
