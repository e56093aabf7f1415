import { type FSWatcher, readdirSync, watch } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../failure.ts';

/** An editor saves in several steps. */
const SETTLE_MS = 15;
const NOT_SOURCES = ['dist', 'test'];

const isHidden = (name: string): boolean => name.startsWith('.') || name === 'node_modules';

/**
 * Watches a project's folders one by one. Node's recursive watch would walk `node_modules`, and on Linux it
 * loses a file that an editor replaces.
 */
export class ProjectWatcher {
  #watchers: FSWatcher[] = [];
  #changed = false;
  #wake = (): void => {};

  constructor(private readonly project: string) {}

  /** Call it before each build, so that new folders are seen. `inputs` may lie outside the project. */
  refresh(inputs: readonly string[]): void {
    const outside = inputs.filter((path) => !path.includes(`${sep}node_modules${sep}`)).map(dirname);
    const old = this.#watchers;
    this.#watchers = [...new Set([...this.#foldersIn(this.project), ...outside])].flatMap((folder) =>
      unlessGone(() => [
        watch(folder, (_event, name) => this.#note(name)).on('error', () => this.#note(null)),
      ]),
    );
    for (const watcher of old) watcher.close();
  }

  /** Resolves after the next change, or at once if there was one since the last call. */
  async change(): Promise<void> {
    if (!this.#changed)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    await sleep(SETTLE_MS);
    this.#changed = false;
  }

  #note(name: string | null): void {
    if (name?.startsWith('.')) return;
    this.#changed = true;
    this.#wake();
  }

  #foldersIn(folder: string): string[] {
    const inner = unlessGone(() => readdirSync(folder, { withFileTypes: true }))
      .filter((entry) => entry.isDirectory() && !isHidden(entry.name))
      .filter(({ name }) => folder !== this.project || !NOT_SOURCES.includes(name));
    return [folder, ...inner.flatMap(({ name }) => this.#foldersIn(join(folder, name)))];
  }
}

function unlessGone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'ENOENT') || hasCode(error, 'ENOTDIR')) return [];
    throw error;
  }
}
