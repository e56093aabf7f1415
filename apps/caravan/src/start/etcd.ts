import type { EtcdSettings } from '@caravan/sdk';
import type { Settings } from './settings.ts';
import { apart, credential, matching, type Parser, path, unset, wordsOf } from './values.ts';

const url: Parser<string> = (value) => {
  const written = String(value).trim();
  const full = written.includes('://') ? written : `http://${written}`;
  const parsed = URL.canParse(full) ? new URL(full) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username)
    throw new Error('URLs such as https://10.0.0.1:2379');
  if (!/:\d+\/?$/.test(written)) parsed.port = '2379';
  return parsed.origin;
};

/** The entries of `SETTINGS` that let the controller join a team. */
export const ETCD_SETTINGS = {
  etcd: {
    argument: 'URLS',
    description: 'coordinate with other controllers through this etcd cluster',
    parse: wordsOf(url),
    default: [],
  },
  etcdPrefix: {
    argument: 'NAME',
    description: 'tells teams apart that share the cluster',
    parse: matching(/^[\w.-]{1,100}$/, 'up to 100 letters, digits, _, . and -'),
    default: 'caravan',
  },
  etcdUser: unset('NAME', 'the user to log in as, with CARAVAN_ETCD_PASSWORD', credential),
  etcdPassword: { ...unset('PASSWORD', "that user's password", credential), secret: true },
  etcdCa: unset('CA.pem', "trust these authorities for etcd's certificates", path),
  etcdCert: unset('CERT.pem', 'a client certificate to show to etcd', path),
  etcdKey: unset('KEY.pem', 'the private key of that certificate', path),
} as const;

/** Undefined for a standalone controller. */
export function etcdOf(settings: Settings): EtcdSettings | undefined {
  const { etcd: urls, etcdPrefix: prefix, etcdUser: user, etcdPassword: password } = settings;
  const { etcdCa: ca, etcdCert: cert, etcdKey: key } = settings;
  if (urls.length === 0) return undefined;
  if (!user !== !password) throw apart('--etcd-user and CARAVAN_ETCD_PASSWORD');
  if (!cert !== !key) throw apart('--etcd-cert and --etcd-key');
  return { urls, prefix, user, password, ca, cert, key };
}
