import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Benchmark } from '../support/benchmark.ts';
import { cpuSeconds, processTree } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';
import { recovery } from './recovery.ts';

interface Server {
  readonly name: string;
  readonly args: () => readonly string[];
  /** What it prints once it serves. */
  readonly ready: string;
}

interface Sample {
  readonly milliseconds: number;
  readonly cpuMilliseconds: number;
}

const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const FASTIFY = createRequire(fromRoot('plugins/core/web/package.json')).resolve('fastify');
const DEADLINE_MS = 60_000;

const fastify: Server = {
  name: 'Empty Fastify server',
  args: () => [
    '--eval',
    `require(${JSON.stringify(FASTIFY)})().listen({ host: '127.0.0.1', port: 0 }).then(() => console.log('listening'))`,
  ],
  ready: 'listening',
};

function caravan(name: string, dataFolder: () => string): Server {
  const start = [fromRoot('apps/caravan/bin/caravan.js'), 'start', '--port', '0', '--openflow-port', '0'];
  return { name, args: () => [...start, '--data', dataFolder()], ready: 'Caravan is ready' };
}

/** From spawning the process to its ready line. */
async function timeStart({ name, args, ready }: Server): Promise<Sample> {
  const command = args();
  const began = performance.now();
  const child = spawn(process.execPath, command, { timeout: DEADLINE_MS });
  const closed = once(child, 'close');
  let output = '';
  const milliseconds = await new Promise<number>((resolve, reject) => {
    child.on('close', () => reject(new Error(`${name} did not get ready:\n${output}`)));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (bytes: Buffer) => {
        output += bytes;
        if (output.includes(ready)) resolve(performance.now() - began);
      });
    }
  });
  const cpuMilliseconds = 1000 * cpuSeconds(processTree(child.pid as number));
  child.kill('SIGTERM');
  await closed;
  if (output.includes('"level":"error"')) throw new Error(`${name} did not start whole:\n${output}`);
  return { milliseconds, cpuMilliseconds };
}

export default {
  description:
    'from `caravan start` to ready, against an empty Fastify server, and the way back after a crash',
  async run({ quick }) {
    const scratch = mkdtempSync(join(tmpdir(), 'caravan-start-'));
    try {
      const later = caravan('Caravan, later starts', () => join(scratch, 'kept'));
      const first = caravan('Caravan, first start', () => mkdtempSync(join(scratch, 'new-')));
      for (const server of [fastify, later]) await timeStart(server);
      const samples = await interleave(quick ? 3 : 11, [fastify, later, first], timeStart);

      const typical = (server: Server, field: keyof Sample): number =>
        median((samples.get(server) ?? []).map((sample) => sample[field]));
      const ratio = (server: Server): number =>
        typical(server, 'milliseconds') / typical(fastify, 'milliseconds');
      const rows = [...samples.keys()].map((server) => [
        server.name,
        ...[typical(server, 'milliseconds'), typical(server, 'cpuMilliseconds'), ratio(server)].map(figure),
      ]);
      console.log(formatTable([['Medians', 'To ready, ms', 'CPU, ms', 'Times Fastify'], ...rows]));
      return [
        { name: 'Start to ready, against Fastify', value: ratio(later), unit: 'x', atMost: 5 },
        ...(await recovery(quick ? 1 : 3)),
      ];
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  },
} satisfies Benchmark;
