// npm run bench [-- NAME... [--quick]]
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadCatalog, runMain } from '../test/system/support/catalog.ts';
import { runVisibly } from '../test/system/support/command.ts';
import { isolationNeeds, runIsolated } from '../test/system/support/isolation.ts';
import { install } from '../test/system/support/needs.ts';
import type { Benchmark } from './support/benchmark.ts';
import { formatTargets } from './support/report.ts';

await runMain(async () => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { quick: { type: 'boolean', default: false }, inside: { type: 'boolean', default: false } },
  });
  const here = fileURLToPath(new URL('.', import.meta.url));
  const benchmarks = await loadCatalog<Benchmark>(here, 'benchmark.ts', positionals);

  if (values.inside) {
    for (const benchmark of benchmarks.values()) {
      console.log(`\n${formatTargets(await benchmark.run({ quick: values.quick }))}`);
    }
    return true;
  }

  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`;
  let allRan = true;
  for (const [name, { description, needs = [], isolated }] of benchmarks) {
    await install(...needs, isolated ? isolationNeeds : {});
    console.log(`\nBenchmark ${name}: ${description}\n${machine}${values.quick ? ', quick run' : ''}\n`);
    // A process of its own keeps one benchmark's heap and CPU pinning from the next.
    const self = [...process.execArgv, '--expose-gc', fileURLToPath(import.meta.url)];
    const args = [...self, name, '--inside', ...(values.quick ? ['--quick'] : [])];
    if (!(await (isolated ? runIsolated : runVisibly)([process.execPath, ...args]))) allRan = false;
  }
  return allRan;
});
