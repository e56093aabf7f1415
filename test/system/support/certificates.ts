import { join } from 'node:path';
import { run } from './command.ts';

export interface Credentials {
  readonly ca: string;
  readonly cert: string;
  readonly key: string;
}

const NEW_KEY = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '30'] as const;

/** Makes an authority, and one certificate from it that serves both servers and clients at the addresses. */
export async function makeCredentials(folder: string, addresses: readonly string[]): Promise<Credentials> {
  const [ca, caKey, cert, key] = ['ca.pem', 'ca.key', 'cert.pem', 'key.pem'].map((name) =>
    join(folder, name),
  ) as [string, string, string, string];
  await run([
    'openssl',
    'req',
    '-x509',
    ...NEW_KEY,
    '-subj',
    '/O=Caravan test authority',
    '-keyout',
    caKey,
    '-out',
    ca,
  ]);
  // No common name: etcd's JSON gateway refuses a client certificate that has one once users are turned on.
  await run([
    ...([
      'openssl',
      'req',
      '-x509',
      ...NEW_KEY,
      '-subj',
      '/O=Caravan test',
      '-CA',
      ca,
      '-CAkey',
      caKey,
    ] as const),
    ...['-addext', `subjectAltName=${addresses.map((address) => `IP:${address}`).join(',')}`],
    ...['-addext', 'basicConstraints=CA:FALSE', '-addext', 'extendedKeyUsage=serverAuth,clientAuth'],
    ...['-keyout', key, '-out', cert],
  ]);
  return { ca, cert, key };
}
