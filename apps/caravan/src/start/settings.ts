import { CASSANDRA_SETTINGS } from './cassandra.ts';
import { ETCD_SETTINGS } from './etcd.ts';
import {
  address,
  between,
  listOf,
  matching,
  oneOf,
  optional,
  orNone,
  type Parser,
  path,
  port,
  wordsOf,
  yesOrNo,
} from './values.ts';

export interface Setting<T = unknown> {
  /** The flag's argument in the help. Without one, the flag is a switch. */
  readonly argument?: string;
  readonly description: string;
  readonly parse: Parser<T>;
  /** An array makes the flag repeatable. */
  readonly default: unknown;
  /** Has no flag, since other users can read a command line, and is never shown in an error. */
  readonly secret?: boolean;
}

/** Each entry `fooBar` is the flag `--foo-bar`, the variable `CARAVAN_FOO_BAR` and the config key `foo-bar`. */
export const SETTINGS = {
  data: { argument: 'DIR', description: 'the folder for all stored state', parse: path, default: 'data' },
  bind: { argument: 'ADDR', description: 'the address to listen on', parse: address, default: '127.0.0.1' },
  port: { argument: 'PORT', description: 'the HTTPS port; 0 picks a free one', parse: port, default: 8443 },
  openflowPort: {
    argument: 'PORT',
    description: 'a TCP port for switches; 0 picks a free one, "none" opens none',
    parse: orNone(wordsOf(port)),
    default: [6653, 6633],
  },
  openflowTlsPort: {
    argument: 'PORT',
    description: 'the TLS port for switches; 6634 once the three files are given',
    parse: optional(port),
    default: undefined,
  },
  openflowTlsKey: {
    argument: 'KEY.pem',
    description: "the controller's private key for switches",
    parse: optional(path),
    default: undefined,
  },
  openflowTlsCert: {
    argument: 'CERT.pem',
    description: 'the certificate of that key',
    parse: optional(path),
    default: undefined,
  },
  openflowTlsCa: {
    argument: 'CA.pem',
    description: 'admit switches whose certificates these authorities signed',
    parse: optional(path),
    default: undefined,
  },
  trust: {
    argument: 'KEY.pub',
    description: 'run apps signed with this key, or by the signer of this zip',
    parse: listOf(path),
    default: [],
  },
  allowUnsigned: { description: 'also run apps that have no signature', parse: yesOrNo, default: false },
  deploy: {
    argument: 'APP.zip',
    description: 'install or upgrade this app at start',
    parse: listOf(path),
    default: [],
  },
  appDeadline: {
    argument: 'SECONDS',
    description: 'how long an app may take to start or stop a component',
    parse: between(0.1, 86_400),
    default: 15,
  },
  hangLimit: {
    argument: 'SECONDS',
    description: 'how long code may block the event loop before the controller is restarted',
    parse: between(1, 86_400),
    default: 5,
  },
  maxMemory: {
    argument: 'MB',
    description: 'how much heap and buffers may hold before the controller is restarted',
    parse: between(128, 1_048_576),
    default: 2048,
  },
  inspect: {
    description: "open Node's inspector on loopback, for a debugger",
    parse: yesOrNo,
    default: false,
  },
  inspectPort: {
    argument: 'PORT',
    description: 'the port for --inspect; 0 picks a free one',
    parse: port,
    default: 9229,
  },
  ...CASSANDRA_SETTINGS,
  ...ETCD_SETTINGS,
  deviceSecret: {
    argument: 'SECRET',
    description: 'encrypts the keys for devices; the same on every member of a team',
    parse: optional(matching(/^.{16,1024}$/s, 'text of 16 to 1,024 characters')),
    default: undefined,
    secret: true,
  },
  demo: {
    description: 'also run a simulated network, to try Caravan without switches',
    parse: yesOrNo,
    default: false,
  },
  logLevel: {
    argument: 'LEVEL',
    description: 'debug, info, warn or error',
    parse: oneOf('debug', 'info', 'warn', 'error'),
    default: 'info',
  },
} as const satisfies Record<string, Setting>;

/** Plain JSON with absolute paths, so that it can be handed to another process. */
export type Settings = {
  readonly [Key in keyof typeof SETTINGS]: ReturnType<(typeof SETTINGS)[Key]['parse']>;
};

export const flagOf = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const variableOf = (key: string): string =>
  `CARAVAN_${flagOf(key).replaceAll('-', '_').toUpperCase()}`;
