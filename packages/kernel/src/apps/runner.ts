import type { AppFiles } from '../archive/files.ts';
import { describeApp } from '../archive/layout.ts';
import type { Manifest } from '../archive/manifest.ts';
import { PLATFORM_VERSION } from '../archive/version.ts';
import { CaravanError } from '../model/errors.ts';
import type { KernelOptions } from '../options.ts';
import type { Engine } from '../wiring/engine.ts';
import { Component } from '../wiring/records.ts';
import { validateDescriptor } from '../wiring/validate.ts';
import type { Entry } from './entry.ts';
import { Loader } from './loader.ts';
import { inRange, type Resolution, resolve } from './resolver.ts';
import type { Revision } from './revision.ts';
import { Runtime, type RuntimeHost } from './runtime.ts';
import { readFolder } from './shelf.ts';
import type { Trust } from './trust.ts';

export function checkPlatform({ id, requires: { platform } }: Manifest): void {
  if (platform === undefined || inRange(PLATFORM_VERSION, platform)) return;
  throw new CaravanError(
    'invalid',
    'wrong-platform',
    `${id} requires platform ${platform}, and this controller has ${PLATFORM_VERSION}. Use a controller in that range, ` +
      'or correct "requires.platform" in manifest.json.',
  );
}

/** Loads and unloads revisions. It stores nothing and tells nobody; the manager does both. */
export class Runner {
  /** In the order in which they were started. */
  readonly running: Runtime[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly trust: Trust,
    private readonly host: RuntimeHost,
    private readonly hostModules: NonNullable<KernelOptions['hostModules']>,
  ) {}

  resolve(revision: Revision): Resolution {
    return resolve(revision, this.running);
  }

  /** The revision's files, if they are still what was uploaded and are still trusted. */
  async read(revision: Revision): Promise<AppFiles> {
    if (revision.inline) return new Map();
    if (revision.shipped) return readFolder(revision.folder, (path) => path.endsWith('/index.cjs'));
    const files = await readFolder(revision.folder);
    checkPlatform(revision.manifest);
    if ((await this.trust.check(files, revision.manifest)) !== revision.signer) {
      const message = `The signature of ${revision.manifest.id} is not the one that was uploaded. Upload the app again.`;
      throw new CaravanError('invalid', 'bad-signature', message);
    }
    describeApp(files);
    return files;
  }

  /**
   * Starts the bundles in order, each after the one before has settled. Never rejects: what went wrong is the
   * runtime's `failure`. Undefined if something that it requires is not running.
   */
  async start(entry: Entry, revision: Revision, alreadyRead?: AppFiles): Promise<Runtime | undefined> {
    const { imports, uses, unmet } = this.resolve(revision);
    if (unmet.length > 0) return undefined;
    const runtime = new Runtime(entry, revision, this.host);
    for (const used of uses) runtime.uses.add(used);
    entry.runtime = runtime;
    this.running.push(runtime);
    try {
      const loader = new Loader(
        runtime,
        alreadyRead ?? (await this.read(revision)),
        imports,
        this.hostModules,
      );
      for (const { name } of revision.bundles) {
        if (!runtime.failure) await this.engine.add(declare(runtime, name, loader));
      }
    } catch (error) {
      runtime.fault(error);
    }
    return runtime;
  }

  /** Stops the app, after those that use it. Gives those others, in the order in which to start them again. */
  async stop({ runtime }: Entry): Promise<Runtime[]> {
    if (!runtime) return [];
    const going = new Set([runtime]);
    // An app starts after all that it uses, so one pass finds every user.
    for (const other of this.running) if ([...other.uses].some((used) => going.has(used))) going.add(other);
    await this.#unload([...going]);
    return [...going].slice(1);
  }

  async stopAll(): Promise<void> {
    this.engine.retireAll();
    await this.#unload([...this.running]);
  }

  async #unload(runtimes: readonly Runtime[]): Promise<void> {
    for (const runtime of runtimes.toReversed()) {
      await this.engine.remove(runtime.components);
      const left = runtime.guard?.resources.closeAll();
      if (left)
        runtime.log.info(
          { leftOpen: left },
          `Closed ${left} timers, sockets or servers that the app left open`,
        );
      await runtime.container.dispose();
      this.running.splice(this.running.indexOf(runtime), 1);
      runtime.entry.runtime = undefined;
    }
  }
}

function declare(runtime: Runtime, bundle: string, loader: Loader): Component[] {
  const names = new Set(runtime.components.map(({ descriptor }) => descriptor.name));
  const components = loader.componentsOf(bundle).map((descriptor) => {
    validateDescriptor(descriptor);
    if (names.has(descriptor.name)) {
      throw new CaravanError(
        'invalid',
        'bad-component',
        `Two components are named "${descriptor.name}". Rename one.`,
      );
    }
    names.add(descriptor.name);
    return new Component(runtime, bundle, descriptor);
  });
  for (const component of components) runtime.components.push(component);
  return components;
}
