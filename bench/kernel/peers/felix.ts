import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeFiles } from '../../../sdk/src/build/files.ts';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { run } from '../../../test/system/support/command.ts';
import { jarFolder, type Needs, type PackageSet } from '../../../test/system/support/needs.ts';
import type { Graph, Rounds, Timings } from '../graph.ts';

const BUNDLES = [
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.apache.felix:org.apache.felix.scr:2.2.12',
];
const FRAMEWORK = 'org.apache.felix:org.apache.felix.framework:7.0.5';
const JARS: PackageSet = { name: 'felix', packages: [FRAMEWORK, ...BUNDLES] };

export const felixNeeds: Needs = { debian: ['openjdk-17-jdk-headless'], maven: [JARS] };

const jarOf = (artifact: string): string =>
  join(jarFolder(JARS), `${artifact.split(':').slice(1).join('-')}.jar`);

export async function timeFelix(graph: Graph, { warmUp, measured }: Rounds): Promise<Timings> {
  const { path: cwd, remove } = scratchFolder();
  try {
    writeFiles(
      cwd,
      new Map(Object.entries(bundleSources(graph)).map(([path, text]) => [path, Buffer.from(text)])),
    );
    await run(['javac', '-d', 'bundle', ...readdirSync(cwd).filter((name) => name.endsWith('.java'))], {
      cwd,
    });
    await run(['jar', '--create', '--file', 'graph.jar', '--manifest', 'MANIFEST.MF', '-C', 'bundle', '.'], {
      cwd,
    });
    const driver = fileURLToPath(new URL('FelixDriver.java', import.meta.url));
    const counts = [graph.length, warmUp, measured].map(String);
    const bundles = [...BUNDLES.map(jarOf), join(cwd, 'graph.jar')];
    const output = await run(
      ['java', '-Xss64m', '-Xms1g', '-cp', jarOf(FRAMEWORK), driver, 'storage', ...counts, ...bundles],
      { cwd },
    );
    const rounds = [...output.matchAll(/^round (\d+) (\d+)$/gm)];
    return {
      wire: rounds.map(([, ns]) => Number(ns) / 1e6),
      swap: rounds.map(([, , ns]) => Number(ns) / 1e6),
    };
  } finally {
    remove();
  }
}

/** An interface for each service, which is what Felix indexes; target filters on one interface would be far slower. */
function bundleSources(graph: Graph): Record<string, string> {
  const files: Record<string, string> = {
    'MANIFEST.MF':
      'Bundle-ManifestVersion: 2\nBundle-SymbolicName: graph\nService-Component: components.xml\n',
    'S0.java': 'package graph; public interface S0 {}',
    'Root.java': `package graph; import java.util.concurrent.atomic.AtomicInteger;
      public class Root implements S0 { public static final AtomicInteger ACTIVE = new AtomicInteger(); }`,
  };
  const components = graph.map((needs, n) => {
    files[`S${n + 1}.java`] = `package graph; public interface S${n + 1} {}`;
    files[`C${n}.java`] = `package graph; public class C${n} implements S${n + 1} {
      ${needs.map((need, at) => `S${need} r${at};`).join(' ')}
      protected void activate() { Root.ACTIVE.incrementAndGet(); }
      protected void deactivate() { Root.ACTIVE.decrementAndGet(); } }`;
    return `<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="c${n}" immediate="true">
      <implementation class="graph.C${n}"/><service><provide interface="graph.S${n + 1}"/></service>
      ${needs.map((need, at) => `<reference name="r${at}" field="r${at}" interface="graph.S${need}"/>`).join('')}
    </scr:component>`;
  });
  return { ...files, 'bundle/components.xml': `<components>${components.join('\n')}</components>` };
}
