import { randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Daemon, run, startDaemon } from '../support/command.ts';
import { DEBIAN_PYTHON } from '../support/needs.ts';
import { freePort, isListening } from '../support/ports.ts';

export const KEYSTONE_ADMIN_PASSWORD = 'keystone-admin-password';

/** Debian's Keystone on SQLite, with all of its files in one folder. */
export class Keystone {
  #daemon?: Daemon;
  #token = '';

  private constructor(
    private readonly folder: string,
    private readonly port: number,
  ) {}

  static async create(folder: string): Promise<Keystone> {
    const keystone = new Keystone(folder, await freePort());
    const config = join(folder, 'keystone.conf');
    await mkdir(join(folder, 'keys'), { recursive: true, mode: 0o700 });
    await writeFile(
      config,
      `[database]
connection = sqlite:///${folder}/keystone.db
${['fernet_tokens', 'fernet_receipts', 'credential'].map((section) => `[${section}]\nkey_repository = ${folder}/keys`).join('\n')}
`,
    );
    // What `fernet_setup` writes, without the seconds that it takes to load.
    for (const name of ['0', '1'])
      await writeFile(join(folder, 'keys', name), `${randomBytes(32).toString('base64url')}=`);
    // In any other mode, Keystone's readers lock its own writers out.
    const useWal = 'import sqlite3; sqlite3.connect("keystone.db").execute("PRAGMA journal_mode = WAL")';
    await run([DEBIAN_PYTHON, '-c', useWal], { cwd: folder });
    const manage = (...args: string[]): Promise<string> =>
      run(['keystone-manage', '--config-file', config, ...args]);
    await manage('db_sync');
    await manage('bootstrap', '--bootstrap-password', KEYSTONE_ADMIN_PASSWORD);
    await keystone.#start();
    return keystone;
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  async #start(): Promise<void> {
    this.#daemon = await startDaemon(
      ['keystone-wsgi-public', '--host', '127.0.0.1', '--port', `${this.port}`],
      {
        env: { OS_KEYSTONE_CONFIG_FILES: join(this.folder, 'keystone.conf') },
      },
    );
    await this.#daemon.waitUntil(() => isListening(this.port), 120_000);
    const domain = { id: 'default' };
    const user = { name: 'admin', domain, password: KEYSTONE_ADMIN_PASSWORD };
    const auth = {
      identity: { methods: ['password'], password: { user } },
      scope: { project: { name: 'admin', domain } },
    };
    this.#token = (await this.call('POST', '/auth/tokens', { auth })).headers.get('x-subject-token') ?? '';
  }

  async stop(): Promise<void> {
    await this.#daemon?.stop();
  }

  /** As Keystone's own admin. */
  async call(method: string, path: string, body?: object): Promise<Response> {
    const headers = { 'content-type': 'application/json', 'x-auth-token': this.#token };
    const reply = await fetch(`${this.url}/v3${path}`, { method, headers, body: JSON.stringify(body) });
    if (reply.ok) return reply;
    throw new Error(`Keystone refused ${method} ${path}: ${await reply.text()}\n${this.#daemon?.output()}`);
  }

  /** Gives the id of the new user, project, role or domain. */
  async add(kind: string, fields: object): Promise<string> {
    const reply = await this.call('POST', `/${kind}s`, { [kind]: fields });
    return ((await reply.json()) as Record<string, { id: string }>)[kind]?.id ?? '';
  }
}
