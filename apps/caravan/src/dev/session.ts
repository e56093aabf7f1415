import { realpathSync } from 'node:fs';
import { signFiles, writeZip } from '@caravan/kernel/archive';
import { CaravanError, Serial } from '@caravan/kernel/model';
import { buildApp, checkAppTypes, requireProject } from '@caravan/sdk/build';
import { act, causeLines, type RestApp, why } from '../client/apps.ts';
import type { Client } from '../client/client.ts';
import { hasCode } from '../failure.ts';
import { shellWord } from '../output.ts';
import { linkCommand } from '../project-link.ts';
import { LogFollower } from './log-follower.ts';
import type { Reporter } from './reporter.ts';
import { withDebuggerMaps } from './source-maps.ts';
import { ProjectWatcher } from './watcher.ts';

export interface DevOptions {
  readonly folder: string;
  readonly client: Client;
  /** The private key, as PEM. */
  readonly key: string;
  readonly publicKeyFile: string;
  readonly inspect: boolean;
  readonly typeCheck: boolean;
  readonly reporter: Reporter;
}

/** No save can mend these. */
const isFatal = (error: unknown): boolean =>
  error instanceof CaravanError && ['unauthenticated', 'forbidden'].includes(error.kind);

/** Keeps a controller running what is in a project's folder. */
export class DevSession {
  readonly #checks = new Serial();
  #inputs: readonly string[] = [];
  #running: Buffer | undefined;
  #logs: LogFollower | undefined;
  #builds = 0;

  constructor(private readonly options: DevOptions) {}

  /** Ends only with an error. */
  async run(): Promise<never> {
    const { folder, client, reporter, inspect } = this.options;
    // What is wrong with the folder or the controller from the outset ends the command.
    requireProject(folder);
    await client.call('GET', '/logs/levels');
    linkCommand(folder);
    const project = realpathSync(folder);
    const watcher = new ProjectWatcher(project);
    const hint = 'For breakpoints, attach a debugger to the address that "caravan start --inspect" printed.';
    const lines = [`Watching ${folder} for ${client.origin}. Ctrl-C ends this.`, ...(inspect ? [hint] : [])];
    reporter.event('watching', { folder: project, url: client.origin }, ...lines);
    for (; ; await watcher.change()) {
      watcher.refresh(this.#inputs);
      await this.#rebuild(project).catch((error: unknown) => {
        if (isFatal(error)) throw error;
        reporter.problem(error);
      });
      watcher.refresh(this.#inputs);
    }
  }

  async #rebuild(project: string): Promise<void> {
    const { key, inspect, reporter } = this.options;
    const started = performance.now();
    const build = ++this.#builds;
    const { files, manifest, inputs, warnings } = await buildApp(project, { typeCheck: false });
    this.#inputs = inputs;
    const zip = writeZip(signFiles(inspect ? withDebuggerMaps(files, project) : files, key));
    try {
      if (this.#running?.equals(zip)) return;
      for (const message of warnings) reporter.event('warning', { message }, `warning: ${message}`);
      this.#running = undefined;
      await this.#swap(manifest.id, zip, started);
      this.#running = zip;
    } finally {
      this.#checkTypes(project, build);
    }
  }

  async #swap(id: string, zip: Uint8Array, started: number): Promise<void> {
    const { client, reporter } = this.options;
    if (this.#logs?.app !== id) {
      this.#logs?.stop();
      this.#logs = await LogFollower.start(client, id, reporter);
    }
    const { state } = await this.#upload(zip);
    const { version } = (await act(client, id, state === 'STAGED' ? 'install' : 'upgrade')) as RestApp;
    const milliseconds = Math.round(performance.now() - started);
    const cause = await why(client, id);
    if (cause.code === 'running')
      reporter.event(
        'running',
        { id, version, milliseconds },
        `${id} ${version} is running (${milliseconds} ms)`,
      );
    else reporter.event('waiting', { id, version, why: cause }, ...causeLines(cause));
  }

  async #upload(zip: Uint8Array): Promise<RestApp> {
    const { client, publicKeyFile } = this.options;
    try {
      return (await client.call<{ app: RestApp }>('POST', '/apps', zip)).app;
    } catch (error) {
      if (!hasCode(error, 'untrusted-signer')) throw error;
      const message = `The controller does not trust your key. Trust it, and run this again:
caravan signers add ${shellWord(publicKeyFile)} --url ${shellWord(client.origin)}`;
      throw new CaravanError('forbidden', 'untrusted-signer', message, { cause: error });
    }
  }

  /** Runs after the swap, so that it never delays one. A result that a later save has outdated is dropped. */
  #checkTypes(project: string, build: number): void {
    const { typeCheck, reporter } = this.options;
    const isLatest = (): boolean => build === this.#builds;
    void this.#checks.run(async () => {
      if (!typeCheck || !isLatest()) return;
      try {
        await checkAppTypes(project);
        if (isLatest()) reporter.event('types-ok', {}, 'No type errors');
      } catch (error) {
        if (isLatest()) reporter.problem(error);
      }
    });
  }
}
