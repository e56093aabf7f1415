import {
  CaravanError,
  type Controller,
  type Datapath,
  type Flows,
  messageOf,
  parseDpid,
  Type,
  type Web,
} from '@caravan/sdk';
import type { Write } from './write.ts';

export const OF = '/sdn/v2.0/of';
export const DATAPATHS = `${OF}/datapaths` as const;
export const DATAPATH = `${DATAPATHS}/:dpid` as const;

export const Version = Type.String({ description: 'The OpenFlow version: 1.0.0 or 1.3.0.' });

/** What the routes work with. They change a switch only through `write`. */
export interface Rest {
  readonly web: Web;
  readonly controller: Pick<Controller, 'datapaths' | 'get' | 'read' | 'onDatapath'>;
  readonly flows: Flows;
  readonly write: Write;
}

export function readDpid(text: unknown): string {
  try {
    return parseDpid(String(text));
  } catch (cause) {
    throw new CaravanError('invalid', 'bad-dpid', messageOf(cause), { cause });
  }
}

export function datapathAt({ controller }: Rest, { dpid }: { readonly dpid: string }): Datapath {
  return controller.get(readDpid(dpid));
}

export function noSuch(what: string, id: string | number): CaravanError {
  return new CaravanError('not-found', `${what}-unknown`, `No such ${what}: ${id}`);
}

/** Existing clients expect a different error on each route that a 1.0 switch cannot answer. */
export const ON_VERSION_10 = {
  mismatch: () => new CaravanError('invalid', 'version-mismatch', 'Not supported before version 1.3'),
  missing: () => new CaravanError('not-found', 'no-meters', 'A switch has no meters before version 1.3'),
  illegal: () => new CaravanError('failed', 'no-meters', 'A switch has no meters before version 1.3'),
};

export function since13(datapath: Datapath, refusal = ON_VERSION_10.mismatch): Datapath {
  if (datapath.version === '1.0') throw refusal();
  return datapath;
}
