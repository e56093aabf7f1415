import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import type { AppFiles } from '../archive/files.ts';
import { bundleCodePath } from '../archive/layout.ts';
import type { ComponentDescriptor } from '../model/descriptor.ts';
import { CaravanError } from '../model/errors.ts';
import type { KernelOptions } from '../options.ts';
import { compileUncached } from './compile.ts';
import type { Resolution } from './resolver.ts';
import type { Runtime } from './runtime.ts';

const requireBuiltin = createRequire(process.execPath);
/** Where a decorated class keeps its descriptor. */
const DESCRIPTOR = Symbol.for('caravan.component');

/** Evaluates an app's bundles. Node's own loaders never let go of a module, so they are not used. */
export class Loader {
  readonly #sources = new Map<string, Uint8Array | undefined>();

  constructor(
    private readonly runtime: Runtime,
    files: AppFiles,
    private readonly imports: Resolution['imports'],
    private readonly hostModules: NonNullable<KernelOptions['hostModules']>,
  ) {
    for (const { name } of runtime.revision.bundles) this.#sources.set(name, files.get(bundleCodePath(name)));
  }

  /** The bundle's default export, which is one component or a list, and then its named components. */
  componentsOf(bundle: string): readonly ComponentDescriptor[] {
    const exports = Object(this.runtime.revision.inline ?? this.#load(bundle)) as Record<string, unknown>;
    const main: unknown = Array.isArray(exports) || descriptorOf(exports) ? exports : exports.default;
    const listed = Array.isArray(main) ? main.flat() : [];
    const stray = listed.findIndex((item) => !descriptorOf(item));
    if (stray >= 0 && listed.some(descriptorOf)) {
      const message = `Item ${stray + 1} of the list that the bundle ${bundle} exports is not a component.`;
      throw new CaravanError('invalid', 'bad-component', message);
    }
    const all = [main, ...listed, ...Object.values(exports)];
    return [...new Set(all.flatMap((item) => descriptorOf(item) ?? []))];
  }

  #load(bundle: string): unknown {
    const { modules, revision, guard } = this.runtime;
    const loaded = modules.get(bundle);
    if (loaded) return loaded.exports;
    const module = { exports: {} };
    modules.set(bundle, module);

    const filename = join(revision.folder, bundleCodePath(bundle));
    const source = new TextDecoder().decode(this.#sources.get(bundle)).replace(/^#!/, '//');
    this.#sources.delete(bundle);
    const globals = guard?.globals ?? {};
    // Two levels, so that the bundle may declare a `process` of its own; on one line, to keep its line numbers.
    const wrapped = `return function(exports,require,module,__filename,__dirname){${source}\n}`;
    const compile = revision.shipped ? compileFunction : compileUncached;
    const body = compile(wrapped, Object.keys(globals), { filename })(...Object.values(globals));
    const require = (name: string): unknown => this.#require(bundle, name);
    this.runtime.run(() =>
      body.call(module.exports, module.exports, require, module, filename, dirname(filename)),
    );
    return module.exports;
  }

  #require(bundle: string, name: string): unknown {
    const from = this.imports.get(bundle)?.get(name);
    if (from) return from.runtime ? from.runtime.modules.get(from.bundle)?.exports : this.#load(from.bundle);
    if (Object.hasOwn(this.hostModules, name)) return this.hostModules[name]?.();
    if (isBuiltin(name)) {
      const real = requireBuiltin(name);
      return this.runtime.guard?.module(name, real) ?? real;
    }
    // Libraries look for this code to tell that an optional dependency is absent.
    throw new CaravanError(
      'invalid',
      'MODULE_NOT_FOUND',
      `Cannot find module '${name}' for the bundle ${bundle}. Bundle it in, or list it under "imports" in bundle.json.`,
    );
  }
}

function descriptorOf(value: unknown): ComponentDescriptor | undefined {
  const candidate =
    typeof value === 'function' ? Object.getOwnPropertyDescriptor(value, DESCRIPTOR)?.value : value;
  return (candidate as ComponentDescriptor | undefined)?.format === 'caravan.component/1'
    ? candidate
    : undefined;
}
