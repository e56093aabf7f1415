// The client's side of OVSDB's `transact` (RFC 7047).
import { connect, type NetConnectOpts } from 'node:net';
import { CaravanError, messageOf } from '@caravan/sdk';
import { JsonSplitter } from './json-splitter.ts';

const TIMEOUT_MS = 5000;
const MAX_REPLY_BYTES = 32 << 20;
const DEFAULT_PORT = 6640;

export type Row = Readonly<Record<string, unknown>>;
export interface Result {
  readonly rows?: Row[];
  readonly error?: string;
  readonly details?: string;
}

interface Message {
  readonly id?: unknown;
  readonly method?: string;
  readonly params?: unknown;
  readonly result?: (Result | null)[] | null;
  readonly error?: unknown;
}

/** A set of one is sent as its bare member. */
export function setOf<T>(value: unknown): T[] {
  return Array.isArray(value) && value[0] === 'set' ? value[1] : [value as T];
}

export const uuidsOf = (value: unknown): string[] => setOf<[string, string]>(value).map(([, uuid]) => uuid);
export const mapOf = (value: unknown): Map<string, string> =>
  new Map((value as [string, [string, string][]])[1]);

/** All of the operations happen, or none. A `wait` that fails is `device-busy`. */
export async function transact(address: string, operations: readonly object[]): Promise<Result[]> {
  const request = { id: 1, method: 'transact', params: ['Open_vSwitch', ...operations] };
  const { result, error } = await exchange(address, request);
  const failure = result ? result.find((each) => each?.error) : { error: JSON.stringify(error) };
  if (!failure) return result as Result[];
  const code = failure.error === 'timed out' ? 'device-busy' : 'device-refused';
  const why = code === 'device-busy' ? 'its ports changed meanwhile' : (failure.details ?? failure.error);
  throw new CaravanError('conflict', code, `OVSDB at ${address} refused: ${why}.`);
}

async function exchange(address: string, request: object): Promise<Message> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const socket = connect({ ...parseAddress(address), signal }).setEncoding('utf8');
  const splitter = new JsonSplitter();
  try {
    socket.write(JSON.stringify(request));
    for await (const text of socket) {
      if (socket.bytesRead > MAX_REPLY_BYTES) throw new Error('its reply is over 32 MiB');
      for (const json of splitter.push(text)) {
        const message = JSON.parse(json) as Message;
        if (message.method === undefined) return message;
        if (message.method === 'echo')
          socket.write(JSON.stringify({ id: message.id, result: message.params, error: null }));
      }
    }
    throw new Error('it closed the connection');
  } catch (error) {
    if (signal.aborted)
      throw new CaravanError(
        'unavailable',
        'device-timeout',
        `OVSDB at ${address} did not answer within 5 s.`,
      );
    const message = `OVSDB at ${address} cannot be read: ${messageOf(error)}. Check "ovs-vsctl get-manager".`;
    throw new CaravanError('unavailable', 'device-unreachable', message);
  } finally {
    socket.destroy();
  }
}

function parseAddress(address: string): NetConnectOpts {
  if (address.startsWith('unix:/')) return { path: address.slice('unix:'.length) };
  const [, ipv6, host = ipv6, port = DEFAULT_PORT] =
    /^tcp:(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(address) ?? [];
  if (host && Number(port) >= 1 && Number(port) <= 65_535) return { host, port: Number(port) };
  const message = `The ovsdb endpoint "${address}" is neither tcp:HOST:PORT nor unix:/PATH.`;
  throw new CaravanError('invalid', 'device-endpoint-invalid', message);
}
