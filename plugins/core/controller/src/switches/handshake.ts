import {
  CaravanError,
  type Message,
  type PortDescription,
  type SwitchDescription,
  type TableFeatures,
} from '@caravan/sdk';
import type { Connection } from '../wire/connection.ts';
import { sharedTables } from './shared-tables.ts';

export interface Identity {
  readonly features: Message<'features_reply'>;
  readonly description: SwitchDescription;
  readonly ports: readonly PortDescription[];
  readonly tables: readonly TableFeatures[];
}

const NO_DESCRIPTION: SwitchDescription = Object.freeze({
  mfr_desc: '',
  hw_desc: '',
  sw_desc: '',
  serial_num: '',
  dp_desc: '',
});

/** Only software switches have more. Theirs are all alike, and describing them takes a megabyte. */
const MAX_DESCRIBED_TABLES = 64;

/** Asks a switch who it is. Changes nothing on it. */
export async function identify(connection: Connection): Promise<Identity> {
  const features = await connection.request({ type: 'features_request' });
  if (features.auxiliary_id) throw new Error('auxiliary connections are not supported');
  const [description, ports, tables] = await Promise.all([
    unlessRefused(connection, 'describe itself', connection.read('desc')),
    connection.version === '1.0'
      ? features.ports
      : unlessRefused(connection, 'list its ports', connection.read('port_desc')),
    tablesOf(connection, features.n_tables),
  ]);
  return { features, description: description ?? NO_DESCRIPTION, ports: ports ?? [], tables };
}

/** Switches often get this reply wrong, and work well without it. */
async function tablesOf(connection: Connection, count: number): Promise<readonly TableFeatures[]> {
  if (connection.version === '1.0' || count > MAX_DESCRIBED_TABLES) return [];
  try {
    const tables = await connection.read('table_features');
    return sharedTables(tables.slice(0, MAX_DESCRIBED_TABLES).sort((a, b) => a.table_id - b.table_id));
  } catch (err) {
    connection.log.debug({ err }, 'The switch reports no table features');
    return [];
  }
}

/** A switch that refuses one step is still of use, and would refuse again after reconnecting. */
export async function unlessRefused<T>(
  connection: Connection,
  step: string,
  reply: Promise<T>,
): Promise<T | undefined> {
  try {
    return await reply;
  } catch (error) {
    if (!(error instanceof CaravanError) || error.code !== 'switch-refused') throw error;
    connection.log.warn(error.details ?? {}, `The switch refused to ${step}`);
    return undefined;
  }
}
