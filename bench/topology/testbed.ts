import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Message } from '@caravan/sdk';
import { type Plan, SimulatedNetwork } from '@caravan/sdk/simulation';
import { type Controller, startController } from '../../test/support/controller.ts';
import { processTree } from '../support/processes.ts';

const QUIET_MS = 60;
const PATIENCE_MS = 120_000;

/** A default `caravan start`, and a simulated network in this process. */
export class Testbed {
  /** The flow-mods that the switches have carried out. */
  flowMods = 0;
  readonly #pids: readonly number[];

  private constructor(
    readonly controller: Controller,
    readonly network: SimulatedNetwork,
  ) {
    this.#pids = processTree(controller.pid);
    const note = ({ type }: Message): void => {
      if (type === 'flow_mod') this.flowMods++;
    };
    for (const each of network.switches) each.onMessage(note);
  }

  /** @param route gives the port that the switches dial in place of the controller's */
  static async with<Result>(
    plan: Plan,
    work: (testbed: Testbed) => Promise<Result>,
    route = async (port: number): Promise<number> => port,
  ): Promise<Result> {
    const controller = await startController();
    const network = new SimulatedNetwork(plan);
    try {
      // Paths must last for the whole run, though no traffic keeps them.
      const reply = await controller.rest.put('/configs/caravan.path-daemon.paths', {
        config: { 'idle.timeout': 0 },
      });
      if (reply.status !== 200) throw new Error(`The path daemon was not configured: ${reply.bytes}`);
      const testbed = new Testbed(controller, network);
      await network.connect(
        { address: '127.0.0.1', port: await route(controller.openflowPort) },
        { timeout: PATIENCE_MS },
      );
      await testbed.until('links', async () => (await testbed.count('links')) === 2 * network.links.length);
      return await work(testbed);
    } finally {
      network.close();
      await controller.close();
    }
  }

  /** Milliseconds that the controller's main thread has run so far. */
  get cpuTime(): number {
    const nanos = this.#pids.map((pid) =>
      Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10),
    );
    return nanos.reduce((sum, each) => sum + each) / 1e6;
  }

  async count(what: 'links' | 'nodes'): Promise<number> {
    return (await this.controller.rest.get(`/net/${what}`)).body[what].length;
  }

  async until(what: string, isDone: () => boolean | Promise<boolean>, interval = 500): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    while (!(await isDone())) {
      if (performance.now() > deadline) throw new Error(`Waited in vain for the ${what}`);
      await sleep(interval);
    }
  }

  /** Resolves once no flow-mod has come for a while. */
  async quiet(): Promise<void> {
    for (let seen = -1; seen !== this.flowMods; await sleep(QUIET_MS)) seen = this.flowMods;
  }
}
