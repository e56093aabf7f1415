// Starts the real `caravan start` on free ports, with a scratch data folder. Needs `npm run build` first.
import { type ChildProcessWithoutNullStreams, execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { examplePath, testKey } from './apps.ts';
import { type CommandOptions, spawnCaravan } from './command.ts';
import { RestClient } from './rest-client.ts';
import { scratchFolder } from './scratch.ts';

export const ADMIN = { user: 'admin', password: 'a-password-for-tests' };

export interface ControllerOptions extends CommandOptions {
  /** More flags. They win over the scratch folder and the free ports, which are given as variables. */
  readonly args?: readonly string[];
}

const START_DEADLINE_MS = 60_000;

/** Resolves once it is ready and `rest` is logged in. End it with `close`. */
export async function startController(options: ControllerOptions = {}): Promise<Controller> {
  const controller = new Controller(options);
  try {
    await controller.start();
    return controller;
  } catch (error) {
    await controller.close();
    throw error;
  }
}

export class Controller {
  readonly #scratch = scratchFolder();
  /** For the test's own files. It is removed by `close`. */
  readonly folder = this.#scratch.path;
  readonly dataDir = join(this.folder, 'data');
  /** Standard output and error since the last start. */
  output = '';
  /** The ports are picked at the first start and kept over restarts. */
  port = 0;
  openflowPort = 0;
  /** Logged in as the admin; replaced at each start. */
  rest!: RestClient;
  #child?: ChildProcessWithoutNullStreams;
  #ended: Promise<number | null> = Promise.resolve(null);

  constructor(private readonly options: ControllerOptions = {}) {
    writeFileSync(join(this.folder, 'test.pub'), testKey.publicKey);
  }

  /** Such as `https://127.0.0.1:40123`. */
  get origin(): string {
    return this.rest.origin;
  }

  /** The supervisor, which is the process that `caravan start` is. */
  get pid(): number {
    return this.#child?.pid as number;
  }

  /** The process that runs the apps. It changes when the supervisor restarts the controller. */
  get controllerPid(): number {
    return Number(execFileSync('pgrep', ['-P', String(this.pid)], { encoding: 'utf8' }));
  }

  /** How often it has got ready since `start`: once, and once more for each restart by the supervisor. */
  get readyCount(): number {
    return this.output.split('Caravan is ready').length - 1;
  }

  /** The exit code, once it has ended. */
  get ended(): Promise<number | null> {
    return this.#ended;
  }

  /** A client without a token. */
  get anonymous(): RestClient {
    return new RestClient(this.origin);
  }

  /** Starts it on the same data folder. `args` replaces the flags that it was made with. */
  async start(args = this.options.args ?? []): Promise<void> {
    const env = {
      CARAVAN_DATA: this.dataDir,
      CARAVAN_PORT: String(this.port),
      CARAVAN_OPENFLOW_PORT: String(this.openflowPort),
      CARAVAN_TRUST: `${join(this.folder, 'test.pub')},${examplePath('signer.pub')}`,
      CARAVAN_ADMIN_USER: ADMIN.user,
      CARAVAN_ADMIN_PASSWORD: ADMIN.password,
      ...this.options.env,
    };
    await this.#untilReady(spawnCaravan(['start', ...args], { ...this.options, env }));

    const [, host = '', port] = /^REST API: https:\/\/(\S+):(\d+)\//m.exec(this.output) ?? [];
    this.port = Number(port);
    this.openflowPort = Number(/^OpenFlow: \S+:(\d+)/m.exec(this.output)?.[1] ?? 0);
    const password = env.CARAVAN_ADMIN_PASSWORD;
    this.rest = new RestClient(`https://${host === '0.0.0.0' ? '127.0.0.1' : host}:${port}`);
    if (password) this.rest = await this.rest.login(env.CARAVAN_ADMIN_USER, password);
  }

  /** Gives the exit code. */
  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.#child?.kill(signal);
    return this.#ended;
  }

  /** kill -9 of the supervisor. Resolves once the controller is gone too. */
  async kill(): Promise<void> {
    await this.stop('SIGKILL');
  }

  async restart(args?: readonly string[]): Promise<void> {
    await this.stop();
    await this.start(args);
  }

  async close(): Promise<void> {
    await this.kill();
    this.#scratch.remove();
  }

  #untilReady(child: ChildProcessWithoutNullStreams): Promise<void> {
    this.#child = child;
    this.output = '';
    this.#ended = new Promise((resolve) => child.on('close', resolve));
    let timer: NodeJS.Timeout;
    return new Promise<void>((resolve, reject) => {
      const fail = (what: string) => reject(new Error(`caravan start ${what}:\n${this.output}`));
      timer = setTimeout(fail, START_DEADLINE_MS, 'did not get ready');
      child.on('error', reject).on('close', (code) => fail(`ended with code ${code}`));
      for (const stream of [child.stdout, child.stderr]) {
        stream.setEncoding('utf8').on('data', (text: string) => {
          this.output += text;
          if (text.includes('Caravan is ready')) resolve();
        });
      }
    }).finally(() => clearTimeout(timer));
  }
}
