import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { writeZip } from '../../src/archive/index.ts';
import { Kernel } from '../../src/index.ts';
import * as model from '../../src/model/index.ts';

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'caravan-kernel-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const bytes = (value) => Buffer.from(typeof value === 'string' ? value : JSON.stringify(value));

/** An app's files. A bundle is source text, or `{ code, imports, exports }`. */
export function appFiles(manifest, bundles = { main: '' }) {
  const files = new Map([
    [
      'manifest.json',
      bytes({ name: manifest.id, version: '1.0.0', order: Object.keys(bundles), ...manifest }),
    ],
  ]);
  for (const [name, bundle] of Object.entries(bundles)) {
    const { code = '', ...described } = typeof bundle === 'string' ? { code: bundle } : bundle;
    files.set(`bundles/${name}/bundle.json`, bytes({ version: '1.0.0', ...described }));
    files.set(`bundles/${name}/index.cjs`, bytes(code));
  }
  return files;
}

/**
 * A real kernel on a scratch folder. A bundle may also be a list of components made in the test; source text
 * can `require('sdk')`, and `require('shared')` for the object that the test sees as `rig.shared`.
 */
export async function startRig(options = {}) {
  const inMemory = [];
  const logs = [];
  const record = (first, second) => logs.push(second ?? first);
  const log = { debug: record, info: record, warn: record, error: record, child: () => log };
  const listener = model.component({
    name: 'listener',
    needs: { apps: model.Apps },
    activate: ({ apps }) => apps.onEvent((event) => rig.events.push(event)),
  });
  const rig = {
    dataDir: options.dataDir ?? scratch(),
    shared: {},
    events: [],
    logs,
    async start(more = {}) {
      const merged = { ...options, ...more };
      rig.kernel = new Kernel({
        log,
        allowUnsigned: true,
        healthGraceMs: 0,
        ...merged,
        dataDir: rig.dataDir,
        shipped: [{ id: 'listener', essential: true, components: [listener] }, ...(merged.shipped ?? [])],
        hostModules: { sdk: () => model, shared: () => rig.shared, memory: () => inMemory },
      });
      rig.apps = rig.kernel.apps;
      await rig.kernel.start();
    },
    async restart(more) {
      await rig.kernel.stop();
      await rig.start(more);
    },
    zip(manifest, bundles) {
      const entries = Object.entries(Array.isArray(bundles) ? { main: bundles } : (bundles ?? { main: '' }));
      const sources = entries.map(([name, bundle]) => [
        name,
        Array.isArray(bundle) ? `exports.default = require('memory')[${inMemory.push(bundle) - 1}];` : bundle,
      ]);
      return writeZip(
        appFiles(typeof manifest === 'string' ? { id: manifest } : manifest, Object.fromEntries(sources)),
      );
    },
    /** Uploads, then installs or upgrades. */
    async deploy(manifest, bundles) {
      const { id } = await rig.apps.stage(rig.zip(manifest, bundles));
      return rig.apps.act(id, 'install');
    },
    states: () => Object.fromEntries(rig.kernel.wiring.graph().map(({ id, state }) => [id, state])),
    eventsOf: (id) => rig.events.filter(({ app }) => app.id === id).map(({ type }) => type),
  };
  await rig.start();
  if (!options.dataDir) onTestFinished(() => rig.kernel.stop());
  return rig;
}
