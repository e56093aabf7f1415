import { resolve } from 'node:path';
import type { Role } from '@caravan/api';
import { writeZip } from '@caravan/kernel/archive';
import { CaravanError, type ConfigOverrides, type Token } from '@caravan/kernel/model';
import { buildApp } from '../build/build-app.ts';
import { type NetworkPlan, SimulatedNetwork, type SimulationOptions } from '../simulation/index.ts';
import { type Harness, startHarness } from './harness.ts';
import { ManualClock } from './manual-clock.ts';
import type { LogRecord } from './memory-log.ts';
import { shippedPlatform } from './platform.ts';
import { Probe, type StandIn } from './probe.ts';
import { problemsOf } from './problems.ts';
import type { Rest } from './rest.ts';
import { advance, connect, drain } from './test-network.ts';

type Needs = Readonly<Record<string, Token>>;

export interface AppOptions<N extends Needs = Needs> {
  /** The app's folder. Default: the working directory, which `caravan test` sets to the project. */
  readonly project?: string;
  /** The folders of other apps, which are installed first. */
  readonly alongside?: readonly string[];
  /** The ids of shipped plugins to leave out. */
  readonly without?: readonly string[];
  /** Services that the app gets in place of the real ones. */
  readonly replace?: readonly StandIn[];
  /** Services that the test itself uses, the app's own among them. */
  readonly needs?: N;
  /** Connected once the app has started. */
  readonly network?: NetworkPlan;
  readonly version?: SimulationOptions['version'];
  readonly clock?: ManualClock;
  /** Kept after `stop`. Default: a temporary folder. */
  readonly dataDir?: string;
}

export interface TestApp<N extends Needs = Needs> extends Harness {
  readonly id: string;
  /** Reading one that nothing provides at that moment throws. */
  readonly services: { readonly [Key in keyof N]: N[Key] extends Token<infer T> ? T : never };
  readonly network: SimulatedNetwork;
  readonly clock: ManualClock;
  /** Calls as an admin. */
  readonly rest: Rest;
  restAs(role: Role | 'anonymous'): Rest;
  /** Moves the clock, and lets the switches answer on the way. */
  advance(milliseconds: number): Promise<void>;
  /** Connects the switches that were added to `network` after the start. */
  connect(): Promise<void>;
  /** Changes keys of one of the app's components, as an operator would. */
  configure(component: string, values: ConfigOverrides): Promise<void>;
  offer(standIn: StandIn): Promise<void>;
  withdraw(standIn: StandIn): Promise<void>;
  /** The errors logged since the last call. They no longer fail the test. */
  takeErrors(): LogRecord[];
  /** Stops everything, then rejects if the app leaked, an error was logged, or frames went round a loop. */
  stop(): Promise<void>;
}

/** A test file builds each project once. */
const zips = new Map<string, Promise<Uint8Array>>();

function zipOf(project: string): Promise<Uint8Array> {
  const folder = resolve(project);
  const zip = zips.get(folder) ?? buildApp(folder, { typeCheck: false }).then(({ files }) => writeZip(files));
  zips.set(folder, zip);
  return zip;
}

async function install({ apps }: Harness, project: string): Promise<string> {
  const { id } = await apps.stage(await zipOf(project));
  await apps.act(id, 'install');
  return id;
}

/** Builds an app project and installs it in a whole controller, inside this process. */
export async function startApp<N extends Needs = Record<never, never>>(
  options: AppOptions<N> = {},
): Promise<TestApp<N>> {
  const { project = '.', alongside = [], without = [], clock = new ManualClock(), dataDir } = options;
  const network = new SimulatedNetwork(options.network, { version: options.version, clock });
  const probe = new Probe(options.needs ?? {}, options.replace ?? []);
  const { apps, hostModules } = shippedPlatform(without);
  const harness = await startHarness({ apps: [...apps, probe.app], hostModules, clock, dataDir });
  const end = (): Promise<void> => harness.stop().finally(() => network.close());

  const ids: string[] = [];
  try {
    for (const folder of [...alongside, project]) ids.push(await install(harness, folder));
    if (network.switches.length > 0) await connect(network, clock, probe.controller);
  } catch (error) {
    await end();
    throw error;
  }

  const id = ids.at(-1) as string;
  const expected = new Set<LogRecord>();
  const settled = async (): Promise<void> => {
    await drain(probe.controller);
    await harness.settled();
  };
  let stopped = false;
  const stop = async (): Promise<void> => {
    if (stopped) return;
    stopped = true;
    await end();
    const problems = problemsOf(ids, harness.logs, expected, network.storms);
    if (problems.length > 0) throw new CaravanError('failed', 'unclean-test', problems.join('\n'));
  };
  return {
    ...harness,
    id,
    services: probe.services as TestApp<N>['services'],
    network,
    clock,
    get rest() {
      return probe.rest('admin');
    },
    restAs: (role) => probe.rest(role === 'anonymous' ? undefined : role),
    advance: (milliseconds) => advance(clock, probe.controller, milliseconds),
    connect: () => connect(network, clock, probe.controller),
    async configure(component, values) {
      await harness.configurations.update(`${id}.${component}`, values, async () => {});
    },
    async offer(standIn) {
      probe.offer(standIn);
      await harness.settled();
    },
    async withdraw(standIn) {
      await probe.withdraw(standIn);
      await harness.settled();
    },
    takeErrors() {
      const errors = harness.logs.filter((record) => record.level === 'error' && !expected.has(record));
      for (const record of errors) expected.add(record);
      return errors;
    },
    settled,
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
