import { join, resolve } from 'node:path';
import { boot } from './apps/boot.ts';
import { Catalog } from './apps/catalog.ts';
import type { Entry } from './apps/entry.ts';
import { AppEvents } from './apps/events.ts';
import { Operations } from './apps/operations.ts';
import { Runner } from './apps/runner.ts';
import type { RuntimeHost } from './apps/runtime.ts';
import { Supervision } from './apps/supervision.ts';
import { Trust } from './apps/trust.ts';
import { Upgrader } from './apps/upgrade.ts';
import { DEFAULT_LIMITS } from './archive/files.ts';
import { PLATFORM_VERSION } from './archive/version.ts';
import { ConfigManager } from './config/manager.ts';
import { Overrides } from './config/overrides.ts';
import { asCulprit, type Culprit, chooseSuspect, culpritsOf, distinct } from './containment/blame.ts';
import { currentRevision, outsideApps } from './containment/current-app.ts';
import { stackOf } from './containment/stack.ts';
import { Apps } from './contracts/apps.ts';
import { Configurations } from './contracts/configurations.ts';
import { Signers } from './contracts/signers.ts';
import { type Cause, Wiring } from './contracts/wiring.ts';
import { describeComponent } from './diagnosis/graph.ts';
import { healthOf } from './diagnosis/health.ts';
import { Explanation } from './diagnosis/why.ts';
import type { Health } from './model/app.ts';
import { component } from './model/component.ts';
import { perComponent } from './model/service.ts';
import type { InlineApp, KernelOptions } from './options.ts';
import { systemClock } from './util/clock.ts';
import { createRootContainer } from './wiring/container.ts';
import { Engine } from './wiring/engine.ts';

const DEADLINE_MS = 15_000;
const HEALTH_DEADLINE_MS = 3000;
const HEALTH_GRACE_MS = 3000;

/** Puts the kernel's parts together. The host that makes one owns the process: its signals, handlers and exit. */
export class Kernel {
  readonly apps: Omit<Apps, 'onEvent'>;
  readonly signers: Signers;
  readonly configurations: Configurations;
  readonly wiring: Wiring;
  readonly #options: KernelOptions;
  readonly #trust: Trust;
  readonly #engine: Engine;
  readonly #supervision: Supervision;
  /** While starting: the faults of essential apps, any of which ends the start. */
  #fatal: unknown[] | undefined;

  constructor(options: KernelOptions) {
    const { log, deadlineMs = DEADLINE_MS, healthGraceMs = HEALTH_GRACE_MS, clock = systemClock } = options;
    const dataDir = resolve(options.dataDir);
    const overrides = new Overrides();
    const host: RuntimeHost = {
      container: createRootContainer(clock),
      log,
      deadlineMs,
      onFault: (runtime, failure, error) => {
        if (runtime.essential && this.#fatal) this.#fatal.push(error);
        else this.#supervision.onFault(runtime, failure);
      },
    };
    this.#options = options;
    this.#engine = new Engine((each) => overrides.valuesFor(each));
    this.#trust = new Trust(
      join(dataDir, 'apps', 'signers.json'),
      options.trust ?? {},
      options.allowUnsigned ?? false,
    );
    const catalog = new Catalog(dataDir, log);
    const runner = new Runner(this.#engine, this.#trust, host, options.hostModules ?? {});
    this.#supervision = new Supervision(catalog, runner, new AppEvents(log, deadlineMs), log);

    const explain = (entry: Entry): Cause => new Explanation(catalog, runner, this.#engine).ofApp(entry);
    const health = (entry: Entry): Promise<Health> =>
      healthOf(entry, () => explain(entry), Math.min(deadlineMs, HEALTH_DEADLINE_MS));
    const upgrader = new Upgrader(this.#supervision, health, healthGraceMs);
    const operations = new Operations(this.#supervision, upgrader, this.#trust, {
      ...DEFAULT_LIMITS,
      ...options.limits,
    });
    this.apps = {
      limits: operations.limits,
      list: () => catalog.entries.map(({ info }) => info),
      get: (id) => catalog.get(id).info,
      find: (id) => catalog.find(id)?.info,
      health: async (id) => health(catalog.get(id)),
      stage: (zip) => operations.stage(zip),
      archive: (id, digest) => operations.archive(id, digest),
      act: (id, action) => operations.act(id, action),
      uninstall: (id, how) => operations.uninstall(id, how),
    };
    this.signers = this.#trust;
    this.configurations = new ConfigManager(this.#engine, overrides, this.#supervision.queue);
    this.wiring = {
      graph: () => [...this.#engine.components.values()].map(describeComponent),
      why: (id) => explain(catalog.get(id)),
    };
  }

  /** Starts every app. If an essential one fails, it stops them again and rejects with that app's error. */
  async start(): Promise<void> {
    const fatal: unknown[] = [];
    this.#fatal = fatal;
    const shipped = [this.#ownApp(), ...(this.#options.shipped ?? [])];
    try {
      await this.#supervision.queue.run(async () => {
        await this.#trust.load();
        await boot(this.#supervision, { ...this.#options, shipped }, () => {
          if (fatal.length > 0) throw fatal[0];
        });
      });
    } catch (error) {
      await this.stop();
      throw error;
    } finally {
      this.#fatal = undefined;
    }
  }

  /** Lets the operation under way finish, refuses further ones, and stops all apps, last to first. */
  stop(): Promise<void> {
    this.#supervision.closed = true;
    return outsideApps(() => this.#supervision.queue.run(() => this.#supervision.runner.stopAll()));
  }

  /** Resolves once every operation, fault and change of wiring so far has been dealt with. */
  async settled(): Promise<void> {
    await this.#engine.settled();
    await this.#supervision.queue.run(() => this.#engine.settled());
  }

  /**
   * Deals with an uncaught exception or an unhandled rejection. Call it from the process's handler itself,
   * which still runs in the context of the work that failed. Gives the id of the app at fault, if any.
   */
  blame(error: unknown): string | undefined {
    const suspect = chooseSuspect(
      this.culpritOf(stackOf(error) ?? ''),
      currentRevision(),
      this.#supervision.runner.running,
    );
    if (suspect) suspect.fault(error);
    else this.#options.log.error({ err: error }, 'An error escaped, and no running app is at fault');
    return suspect?.handle.id;
  }

  /** The app whose code a stack trace shows. */
  culpritOf(stack: string): Culprit | undefined {
    return culpritsOf(stack, this.#supervision.runner.running, this.#supervision.catalog.shelf)[0];
  }

  /** Given the current stack: the apps that it shows, likeliest culprit first, and the one in whose name it runs. */
  suspectsNow(stack: string): Culprit[] {
    const { runner, catalog } = this.#supervision;
    const scheduledBy = runner.running.filter(({ name }) => name === currentRevision());
    return distinct([...culpritsOf(stack, runner.running, catalog.shelf), ...scheduledBy.map(asCulprit)]);
  }

  #ownApp(): InlineApp {
    const { events } = this.#supervision;
    const services = component({
      name: 'services',
      provides: { apps: Apps, signers: Signers, configurations: Configurations, wiring: Wiring },
      activate: () => ({
        apps: perComponent<Apps>((consumer) => ({
          ...this.apps,
          onEvent: (listener) => events.subscribe(consumer, listener),
        })),
        signers: this.signers,
        configurations: this.configurations,
        wiring: this.wiring,
      }),
    });
    return {
      id: 'caravan.kernel',
      name: 'Kernel',
      description: 'Loads apps and wires their services',
      version: PLATFORM_VERSION,
      essential: true,
      components: [services],
    };
  }
}
