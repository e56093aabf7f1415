import {
  type CaravanError,
  ipFamily,
  messageOf,
  type Snmp,
  type SnmpCredentials,
  type SnmpValue,
  type SnmpWrite,
} from '@caravan/sdk';
import type { Session, Varbind } from 'net-snmp';
import { deviceError } from './errors.ts';

export interface SnmpTarget {
  readonly ip: string;
  readonly port: number;
  readonly credentials: SnmpCredentials;
  readonly timeout: number;
  readonly signal: AbortSignal;
}

type Library = typeof import('net-snmp');
type Reply = (error: Error | null, varbinds?: (Varbind | Varbind[])[]) => void;
type Ask = (send: (session: Session, reply: Reply) => unknown) => Promise<Varbind[]>;

const MAX_ROWS = 20_000;
const ROWS_PER_REQUEST = 25;
const ASN = { integer: 2, octets: 4, unsigned: 66, counter64: 70, firstException: 128 };
const PRIVACY = { aes: 'aes', aes256: 'aes256b', 'aes256-reeder': 'aes256r' } as const;

/** Each call has a socket of its own, so that a silent device holds up no other. */
export class SnmpClient implements Snmp {
  readonly #target: () => SnmpTarget;

  /** @param target is asked before every request, and throws if this controller may no longer send it */
  constructor(target: () => SnmpTarget) {
    this.#target = target;
  }

  get(oids: readonly string[]): Promise<(SnmpValue | undefined)[]> {
    return this.#talk(async (ask) =>
      (await ask((session, reply) => session.get(oids.map(bare), reply))).map(contentOf),
    );
  }

  walk(oid: string): Promise<Map<string, SnmpValue>> {
    const prefix = `${bare(oid)}.`;
    return this.#talk(async (ask) => {
      const rows = new Map<string, SnmpValue>();
      for (let last = bare(oid); ; ) {
        const batch = await ask((session, reply) => session.getBulk([last], 0, ROWS_PER_REQUEST, reply));
        if (batch.length === 0) return rows;
        for (const varbind of batch) {
          const value = contentOf(varbind);
          if (value === undefined || !varbind.oid.startsWith(prefix)) return rows;
          const index = varbind.oid.slice(prefix.length);
          if (rows.has(index) || rows.size >= MAX_ROWS)
            throw deviceError(
              'conflict',
              'refused',
              `The table ${oid} repeats itself or has over ${MAX_ROWS} rows.`,
            );
          rows.set(index, value);
          last = varbind.oid;
        }
      }
    });
  }

  async set(writes: readonly SnmpWrite[]): Promise<void> {
    await this.#talk((ask) => ask((session, reply) => session.set(writes.map(varbindOf), reply)));
  }

  async #talk<T>(conversation: (ask: Ask) => Promise<T>): Promise<T> {
    const library = (await import('net-snmp')).default;
    const target = this.#target();
    const session = openSession(library, target);
    let fail: (error: unknown) => void = () => {};
    const stop = (): void => fail(new Error('the device service is stopping'));
    // A datagram that is not SNMP. The request may yet be answered, and otherwise times out.
    session.on('error', () => {});
    target.signal.addEventListener('abort', stop);
    const ask: Ask = (send) =>
      new Promise((resolve, reject) => {
        this.#target();
        target.signal.throwIfAborted();
        fail = (error) => reject(explain(error, target));
        send(session, (error, varbinds = []) => (error ? fail(error) : resolve(varbinds.flat())));
      });
    try {
      return await conversation(ask);
    } finally {
      target.signal.removeEventListener('abort', stop);
      session.close();
    }
  }
}

function openSession(library: Library, { ip, port, timeout, credentials }: SnmpTarget): Session {
  const options = { port, timeout, retries: 1, transport: ipFamily(ip) === 6 ? 'udp6' : 'udp4' } as const;
  if (credentials.version === 'v2c')
    return library.createSession(ip, credentials.community, { ...options, version: library.Version2c });
  const { user, auth, privacy } = credentials;
  const account = {
    name: user,
    level: privacy ? library.SecurityLevel.authPriv : library.SecurityLevel.authNoPriv,
    authProtocol: library.AuthProtocols[auth.protocol],
    authKey: auth.password,
    ...(privacy && {
      privProtocol: library.PrivProtocols[PRIVACY[privacy.protocol]],
      privKey: privacy.password,
    }),
  };
  return library.createV3Session(ip, account, { ...options, version: library.Version3 });
}

const bare = (oid: string): string => oid.replace(/^\./, '');

function contentOf({ type = ASN.firstException, value }: Varbind): SnmpValue | undefined {
  if (type >= ASN.firstException || value === null || value === undefined) return undefined;
  if (type === ASN.counter64 && Buffer.isBuffer(value)) return BigInt(`0x0${value.toString('hex')}`);
  return typeof value === 'boolean' ? Number(value) : value;
}

function varbindOf({ oid, value, unsigned }: SnmpWrite): Varbind {
  if (typeof value === 'number')
    return { oid: bare(oid), type: unsigned ? ASN.unsigned : ASN.integer, value };
  return { oid: bare(oid), type: ASN.octets, value: Buffer.from(value) };
}

/** Never keeps the library's error as a cause, nor all of its words: some of them quote the community. */
function explain(error: unknown, { ip, port, credentials }: SnmpTarget): CaravanError {
  const { name, code } = error as { name?: string; code?: unknown };
  const agent = `The SNMP agent at ${ip} port ${port}`;
  const words = /community '/i.test(messageOf(error))
    ? 'it answered for another community'
    : messageOf(error);
  if (name === 'RequestTimedOutError') {
    const secret = credentials.version === 'v2c' ? 'community' : 'privacy password';
    const hint = `It may be down or filtered; agents also ignore a wrong ${secret}.`;
    return deviceError('unavailable', 'timeout', `${agent} did not answer. ${hint}`);
  }
  // The library's codes for a reply that cannot be decrypted or authenticated, or has another community.
  const isKeyFault = name === 'ResponseInvalidError' && [4, 5, 10].includes(code as number);
  if (isKeyFault || words.startsWith('AuthorizationError'))
    return deviceError('conflict', 'wrong-key', `${agent} refused the key: ${words}.`);
  if (name === 'RequestFailedError') return deviceError('conflict', 'refused', `${agent} refused: ${words}.`);
  return deviceError('unavailable', 'unreachable', `${agent} cannot be read: ${words}.`);
}
