import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { appZip } from '../../test/support/apps.ts';
import { ADMIN, type Controller, startController } from '../../test/support/controller.ts';
import { type Daemon, run, startDaemon } from '../../test/system/support/command.ts';
import { freePort } from '../../test/system/support/ports.ts';
import type { Benchmark } from '../support/benchmark.ts';
import { allowedCores, cpuSeconds, pin, processTree } from '../support/processes.ts';
import { figure, formatTable } from '../support/report.ts';
import { interleave, median } from '../support/rounds.ts';

const PATH = '/sdn/bench/v1.0/switches/7';
const CONNECTIONS = 32;
const WARM_UP_REQUESTS = 50_000;
const LOGINS = 7;

const APP = `import { component, Web } from '@caravan/sdk';
export default component({
  name: 'routes',
  needs: { web: Web },
  activate({ web }) {
    web.route({
      method: 'GET',
      path: '/sdn/bench/v1.0/switches/:id',
      handle: ({ params }) => ({ switch: { id: params.id, name: 'edge', ip: '192.0.2.7', active: true } }),
    });
  },
});`;

interface Server {
  name: string;
  url: string;
  pids: number[];
}

interface Sample {
  perSecond: number;
  /** Microseconds of the server's CPU for each request. */
  cost: number;
  /** The share of its core that the server used. */
  busy: number;
}

async function load({ name, url, pids }: Server, token: string, seconds: number): Promise<Sample> {
  const before = cpuSeconds(pids);
  const shape = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '30s'];
  const output = await run(['wrk', ...shape, '-H', `X-Auth-Token: ${token}`, url]);
  const cpu = cpuSeconds(pids) - before;
  const requests = Number(/(\d+) requests in/.exec(output)?.[1]);
  const perSecond = Number(/Requests\/sec:\s*(\S+)/.exec(output)?.[1]);
  if (!requests || /Non-2xx|Socket errors/.test(output)) throw new Error(`${name} failed:\n${output}`);
  return { perSecond, cost: (1e6 * cpu) / requests, busy: (cpu * perSecond) / requests };
}

/** By count, so that a busy machine does not leave the code uncompiled. */
async function warmUp(server: Server, token: string): Promise<void> {
  for (let served = 0, round = 0; served < WARM_UP_REQUESTS && round < 10; round++)
    served += 2 * (await load(server, token, 2)).perSecond;
}

async function loginMilliseconds(controller: Controller): Promise<number> {
  const times: number[] = [];
  while (times.length < LOGINS) {
    const began = performance.now();
    await controller.anonymous.login(ADMIN.user, ADMIN.password);
    times.push(performance.now() - began);
  }
  return median(times);
}

export default {
  description: "an app's authenticated route against bare Fastify, over HTTPS on one core",
  needs: [{ debian: ['wrk'] }],

  async run({ quick }) {
    const [serverCore, generatorCore] = allowedCores().slice(-2);
    if (serverCore === undefined || generatorCore === undefined) {
      throw new Error('This benchmark needs two cores: one for the server and one for the load.');
    }
    const [rounds, seconds] = quick ? [3, 1] : [15, 2];
    const controller = await startController();
    let peer: Daemon | undefined;
    try {
      const { rest, origin, dataDir, anonymous } = controller;
      await rest.deploy(await appZip({ id: 'bench.rest', source: APP }));
      const port = await freePort();
      const script = fileURLToPath(new URL('bare-fastify.cjs', import.meta.url));
      peer = await startDaemon([process.execPath, script, join(dataDir, 'web/server.pem'), `${port}`]);
      const { output, waitUntil, pid } = peer;
      await waitUntil(() => output().includes('ready'));

      const caravan = { name: 'Caravan', url: origin + PATH, pids: processTree(controller.pid) };
      const bare = { name: 'Bare Fastify', url: `https://127.0.0.1:${port}${PATH}`, pids: [pid] };
      deepStrictEqual((await rest.get(caravan.url)).body, (await rest.get(bare.url)).body);
      deepStrictEqual((await anonymous.get(caravan.url)).status, 401);
      for (const server of [caravan, bare]) await warmUp(server, rest.token ?? '');
      await pin([...caravan.pids, pid], serverCore);
      await pin([process.pid], generatorCore);

      const measure = (server: Server): Promise<Sample> => load(server, rest.token ?? '', seconds);
      const results = await interleave(rounds, [caravan, bare], measure);
      const middle = (server: Server, key: keyof Sample): number =>
        median((results.get(server) ?? []).map((sample) => sample[key]));
      const rows = [caravan, bare].map((server) => [
        server.name,
        figure(middle(server, 'perSecond')),
        figure(middle(server, 'cost')),
        `${Math.round(100 * middle(server, 'busy'))}%`,
      ]);
      console.log(
        `Medians of ${rounds} interleaved rounds of ${seconds} s, on ${CONNECTIONS} connections.\n`,
      );
      console.log(formatTable([['Server', 'Requests/s', 'CPU µs each', 'Its CPU'], ...rows]));

      const ratio = (key: keyof Sample): number => middle(caravan, key) / middle(bare, key);
      const leastBusy = Math.min(middle(caravan, 'busy'), middle(bare, 'busy'));
      return [
        { name: 'throughput / bare Fastify', value: 100 * ratio('perSecond'), unit: '%', atLeast: 70 },
        { name: 'the same, by CPU time', value: 100 / ratio('cost'), unit: '%', atLeast: 70 },
        // Less means that the generator or another program held a server back.
        { name: "the less busy server's CPU", value: 100 * leastBusy, unit: '%', atLeast: 85 },
        { name: 'login', value: await loginMilliseconds(controller), unit: ' ms', atMost: 250 },
      ];
    } finally {
      await peer?.stop();
      await controller.close();
    }
  },
} satisfies Benchmark;
