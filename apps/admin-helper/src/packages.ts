import { createHash } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DurableList } from '@caravan/kernel';
import { runProgram } from './program.ts';
import { refused } from './proof.ts';

export interface Installed {
  readonly app: string;
  readonly path: string;
  readonly name: string;
  readonly version: string;
  readonly sha256: string;
}

// biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg's own syntax
const FORMATS = { identity: '${Package} ${Version}', status: '${db:Status-Status} ${Version}' };

/** The packages that apps own. A package that anybody else installed is neither replaced nor removed. */
export class Packages {
  readonly #ledger: DurableList<Installed>;

  /** @param state a folder that only root can write */
  constructor(
    private readonly state: string,
    private readonly root: string,
  ) {
    this.#ledger = new DurableList(join(state, 'packages.json'), 1);
  }

  async install(app: string, path: string, deb: Uint8Array): Promise<Installed> {
    // dpkg reads a copy, so that the file cannot change after it was checked.
    const folder = await mkdtemp(join(this.state, 'deb-'));
    try {
      const file = join(folder, 'package.deb');
      await writeFile(file, deb);
      const [name = '', version = ''] = (
        await runProgram('dpkg-deb', '--show', `--showformat=${FORMATS.identity}`, file)
      ).split(' ');
      const wanted = { app, path, name, version, sha256: createHash('sha256').update(deb).digest('hex') };
      const ledger = (await this.#ledger.load()) ?? [];
      const owner = ledger.find((each) => each.name === name);
      const status = await this.#statusOf(name);
      if (owner ? owner.app !== app : !/^(not-installed|config-files)/.test(status)) {
        throw refused(
          'package-taken',
          `${name} was installed by ${owner?.app ?? 'somebody else'}. Remove it there first.`,
        );
      }
      // Recorded first, so that a half-finished installation can still be removed.
      await this.#ledger.save([...ledger.filter((each) => each !== owner), wanted]);
      if (owner?.sha256 !== wanted.sha256 || status !== `installed ${version}`)
        await this.#dpkg('--force-confold', '--install', file);
      return wanted;
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  async remove(app: string, path: string): Promise<Installed | undefined> {
    const ledger = (await this.#ledger.load()) ?? [];
    const owned = ledger.filter((each) => each.app === app && each.path === path);
    for (const { name } of owned) await this.#dpkg('--remove', '--', name);
    if (owned.length > 0) await this.#ledger.save(ledger.filter((each) => !owned.includes(each)));
    return owned.at(-1);
  }

  #statusOf(name: string): Promise<string> {
    const query = [`--root=${this.root}`, '--show', `--showformat=${FORMATS.status}`, '--', name];
    return runProgram('dpkg-query', ...query).catch((error: Error) => {
      if (error.message.includes('no packages found')) return 'not-installed';
      throw error;
    });
  }

  #dpkg(...args: string[]): Promise<string> {
    return runProgram('dpkg', `--root=${this.root}`, `--log=${join(this.state, 'dpkg.log')}`, ...args);
  }
}
