// A real Apache Cassandra node on loopback, with its files in a scratch folder.
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Daemon, run, startDaemon } from './command.ts';
import { jarFolder, type Needs } from './needs.ts';
import { freePort } from './ports.ts';

const CASSANDRA = { name: 'cassandra', packages: ['org.apache.cassandra:cassandra-all:5.0.9'] };

export const cassandraNeeds: Needs = { maven: [CASSANDRA], debian: ['openssl'] };

export interface CassandraOptions {
  /** The address that clients connect to, such as a bridge's. Default 127.0.0.1. */
  address?: string;
  /** Asks clients for TLS and a password. */
  secure?: boolean;
  /** Starts more slowly and runs faster. */
  forBenchmark?: boolean;
}

export interface Cassandra {
  /** The value for `--cassandra`. */
  readonly contact: string;
  /** The `CARAVAN_*` variables that put a controller's store here. */
  readonly env: Record<string, string>;
  /** If it is secure: the certificate to trust, and the login. */
  readonly tls?: { ca: string };
  readonly credentials?: { username: string; password: string };
  /** For signals, such as SIGSTOP. */
  readonly pid: number;
  /** Keeps the data, so that `start` brings it back. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  start(): Promise<void>;
  /** Kills it and removes its files. */
  close(): Promise<void>;
}

const within = (module: string, packages: string): string[] =>
  packages.split(' ').map((name) => `${module}/${name}=ALL-UNNAMED`);
const JDK_ACCESS = [
  ...within('java.base', 'jdk.internal.misc jdk.internal.ref jdk.internal.loader jdk.internal.reflect'),
  ...within('java.base', 'jdk.internal.math jdk.internal.module jdk.internal.util.jar sun.nio.ch'),
  ...within('java.base', 'java.io java.nio java.net java.lang java.lang.module java.lang.reflect'),
  ...within('java.base', 'java.util java.util.concurrent java.util.concurrent.atomic'),
  ...within('java.management.rmi', 'com.sun.jmx.remote.internal.rmi'),
  ...within('java.rmi', 'sun.rmi.registry sun.rmi.server'),
  ...within('java.sql', 'java.sql'),
  ...within('jdk.management', 'com.sun.management.internal'),
].map((access) => `--add-opens=${access}`);

const LOGGING = `<configuration><appender name="out" class="ch.qos.logback.core.ConsoleAppender">
  <encoder><pattern>%level %msg%n</pattern></encoder></appender>
  <root level="INFO"><appender-ref ref="out"/></root></configuration>`;
/** The role that Cassandra makes at its first start. */
const FIRST_ROLE = { username: 'cassandra', password: 'cassandra' };

async function securitySettings(folder: string, address: string): Promise<object> {
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '2', '-subj', '/CN=cassandra'];
  const names = ['-addext', `subjectAltName=IP:${address},DNS:localhost`];
  await run(['openssl', ...request, ...names, '-keyout', 'key.pem', '-out', 'cert.pem'], { cwd: folder });
  const bundle = ['-inkey', 'key.pem', '-in', 'cert.pem', '-out', 'node.p12', '-passout', 'pass:for-tests'];
  await run(['openssl', 'pkcs12', '-export', ...bundle], { cwd: folder });
  return {
    authenticator: 'PasswordAuthenticator',
    client_encryption_options: {
      enabled: true,
      optional: false,
      keystore: join(folder, 'node.p12'),
      keystore_password: 'for-tests',
      store_type: 'PKCS12',
    },
  };
}

export async function startCassandra(options: CassandraOptions = {}): Promise<Cassandra> {
  const { address = '127.0.0.1', secure = false, forBenchmark = false } = options;
  const folder = await mkdtemp(join(tmpdir(), 'cassandra-'));
  const [port, storagePort] = [await freePort(), await freePort()];
  const settings = {
    cluster_name: 'caravan-test',
    num_tokens: 1,
    partitioner: 'org.apache.cassandra.dht.Murmur3Partitioner',
    endpoint_snitch: 'SimpleSnitch',
    commitlog_sync: 'batch',
    listen_address: '127.0.0.1',
    rpc_address: address,
    storage_port: storagePort,
    native_transport_port: port,
    auto_snapshot: false,
    // The default limits suit a machine that Cassandra has to itself.
    write_request_timeout: '10000ms',
    read_request_timeout: '10000ms',
    cas_contention_timeout: '5000ms',
    seed_provider: [
      {
        class_name: 'org.apache.cassandra.locator.SimpleSeedProvider',
        parameters: [{ seeds: `127.0.0.1:${storagePort}` }],
      },
    ],
    ...(secure ? await securitySettings(folder, address) : {}),
  };
  // JSON is also YAML.
  await writeFile(join(folder, 'cassandra.yaml'), JSON.stringify(settings, undefined, 1));
  await writeFile(join(folder, 'logback.xml'), LOGGING);
  await mkdir(join(folder, 'triggers'));
  const jars = jarFolder(CASSANDRA);
  const agent = (await readdir(jars)).find((name) => name.startsWith('jamm-')) as string;
  const properties = Object.entries({
    'jdk.attach.allowAttachSelf': true,
    'logback.configurationFile': join(folder, 'logback.xml'),
    'cassandra-foreground': 'yes',
    'cassandra.config': `file://${join(folder, 'cassandra.yaml')}`,
    'cassandra.storagedir': join(folder, 'data'),
    'cassandra.triggers_dir': join(folder, 'triggers'),
    'cassandra.skip_wait_for_gossip_to_settle': 0,
    'cassandra.ring_delay_ms': 0,
    'cassandra.superuser_setup_delay_ms': 0,
  }).map(([name, value]) => `-D${name}=${value}`);
  const tuning = forBenchmark ? ['-Xms1g', '-Xmx1g'] : ['-Xms512m', '-Xmx512m', '-XX:TieredStopAtLevel=1'];
  const program = [
    `-javaagent:${join(jars, agent)}`,
    '-cp',
    join(jars, '*'),
    'org.apache.cassandra.service.CassandraDaemon',
  ];

  let daemon: Daemon;
  let awaited = [
    'Starting listening for CQL clients',
    'Startup complete',
    ...(secure ? ['Created default superuser'] : []),
  ];
  async function start(): Promise<void> {
    daemon = await startDaemon([
      'java',
      ...tuning,
      '-XX:+UseSerialGC',
      ...JDK_ACCESS,
      ...properties,
      ...program,
    ]);
    await daemon.waitUntil(() => awaited.every((line) => daemon.output().includes(line)), 150_000);
    awaited = awaited.slice(0, 2);
  }
  await start();

  const contact = `${address}:${port}`;
  const ca = join(folder, 'cert.pem');
  const login = {
    CARAVAN_CASSANDRA_CA: ca,
    CARAVAN_CASSANDRA_USER: FIRST_ROLE.username,
    CARAVAN_CASSANDRA_PASSWORD: FIRST_ROLE.password,
  };
  return {
    contact,
    env: { CARAVAN_CASSANDRA: contact, ...(secure ? login : {}) },
    ...(secure ? { tls: { ca }, credentials: FIRST_ROLE } : {}),
    get pid() {
      return daemon.pid;
    },
    start,
    stop: (signal) => daemon.stop(signal),
    async close() {
      await daemon.stop('SIGKILL');
      await rm(folder, { recursive: true, force: true });
    },
  };
}
