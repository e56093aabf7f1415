import type { Catalog } from '../apps/catalog.ts';
import type { Entry } from '../apps/entry.ts';
import type { Runner } from '../apps/runner.ts';
import { failureOf, type Runtime } from '../apps/runtime.ts';
import type { Failure } from '../contracts/apps.ts';
import type { Cause, CauseCode } from '../contracts/wiring.ts';
import type { Engine } from '../wiring/engine.ts';
import type { Component, Reference, Service } from '../wiring/records.ts';
import { type Mismatch, mismatch } from '../wiring/registry.ts';
import { offersOf } from './graph.ts';

/** Past this depth the steps of a chain are left out, and only its root causes are given. */
const MAX_DEPTH = 40;

interface Node extends Cause {
  readonly because: Node[];
}

/** A component on the way to a root cause. */
interface Step {
  readonly component: Component;
  readonly from: Step | undefined;
  readonly depth: number;
  /** Where its causes go. */
  readonly into: Node[];
}

function cause(
  code: CauseCode,
  subject: string,
  message: string,
  because: Node[] = [],
  failure?: Failure,
): Node {
  return { code, subject, message, because, ...(failure && { failure }) };
}

/** One answer to "why is it not running?", from the state at one moment. */
export class Explanation {
  readonly #offers = new Map<string, Service[]>();
  readonly #seen = new Set<Component>();

  constructor(
    private readonly catalog: Catalog,
    private readonly runner: Runner,
    private readonly engine: Engine,
  ) {
    for (const service of [...engine.components.values()].flatMap(offersOf)) {
      const { id } = service.provision.token;
      if (!this.#offers.get(id)?.push(service)) this.#offers.set(id, [service]);
    }
  }

  /** @param asking the apps whose wait led here */
  ofApp(entry: Entry, asking: readonly string[] = []): Node {
    const { id, runtime, record } = entry;
    if (asking.includes(id)) {
      const path = [...asking.slice(asking.indexOf(id)), id].join(' -> ');
      return cause('cycle', id, `These apps wait for each other: ${path}. Remove one requirement.`);
    }
    if (runtime) return this.#ofRunning(runtime);
    if (!record.installed)
      return cause('not-installed', id, `${id} is uploaded but not installed. Install it.`);
    if (record.failure) {
      return cause(
        'failed',
        id,
        `${id} failed, and is disabled until it is enabled or upgraded: ${record.failure.message}`,
        [],
        record.failure,
      );
    }
    if (record.wanted !== 'ACTIVE') {
      return cause(
        'disabled',
        id,
        `${id} is ${record.wanted === 'DISABLED' ? 'disabled' : 'stopped'}. Enable it.`,
      );
    }
    if (!entry.shouldRun) {
      return cause(
        'safe-mode',
        id,
        `${id} is held back because the controller is in safe mode. Start it by hand.`,
      );
    }
    const unmet = this.runner.resolve(entry.current).unmet.map(({ code, name, message }) => {
      const stopped = this.catalog.entries.filter(
        (other) => !other.runtime && other !== entry && supplies(other, name),
      );
      const deeper = asking.length < MAX_DEPTH ? stopped.slice(0, 1) : [];
      return cause(
        code,
        id,
        message,
        deeper.map((other) => this.ofApp(other, [...asking, id])),
      );
    });
    return cause('waiting', id, `${id} is waiting to be loaded.`, unmet);
  }

  #ofRunning({ handle: { id }, components }: Runtime): Node {
    const stuck = components.filter(({ state }) => state === 'waiting' || state === 'failed');
    if (stuck.length === 0)
      return cause('running', id, `${id} is running, and none of its components is waiting.`);
    const root = cause(
      'waiting',
      id,
      `${id} is loaded, but ${stuck.length} of ${components.length} components cannot run.`,
    );
    // A stack of our own, because a chain can be deeper than the call stack.
    const steps: Step[] = stuck
      .map((component) => ({ component, from: undefined, depth: 0, into: root.because }))
      .reverse();
    for (let step = steps.pop(); step; step = steps.pop()) steps.push(...this.#follow(step).reverse());
    return root;
  }

  /** Adds the causes that are known at this component, and gives the components that it leads to. */
  #follow(step: Step): Step[] {
    const { component, from, depth, into } = step;
    const { id, state, error, owner } = component;
    if (this.#seen.has(component)) {
      if (from) into.push(cycleAt(step) ?? cause('waiting', id, `${id} is not running either.`));
      return [];
    }
    this.#seen.add(component);
    if (state === 'failed') {
      const failure = failureOf(error, (owner as Runtime).revision, id);
      into.push(cause('failed', id, `${id} failed to activate: ${failure.message}`, [], failure));
      return [];
    }
    const unmet = component.references.filter((each) => each.mandatory && !this.engine.registry.best(each));
    if (unmet.length === 0) into.push(cause('waiting', id, `${id} is about to start.`));
    return unmet.flatMap((reference) => {
      const node = cause('waiting', id, `${id} is waiting for the service ${reference.spec.token.id}.`);
      if (depth < MAX_DEPTH) into.push(node);
      const below = depth < MAX_DEPTH ? node.because : into;
      return this.#providers(reference, below).map((next) => ({
        component: next,
        from: step,
        depth: depth + 1,
        into: below,
      }));
    });
  }

  /** The components that would satisfy the reference if they ran. If there is none, says what is wrong instead. */
  #providers(reference: Reference, into: Node[]): Component[] {
    const { id } = reference.spec.token;
    const offers = (this.#offers.get(id) ?? []).map((service) => ({
      service,
      problem: mismatch(reference, service),
    }));
    const fitting = offers.filter(({ problem }) => !problem);
    if (fitting.length > 0) return fitting.map(({ service }) => service.component);
    for (const { service, problem } of offers)
      if (problem) into.push(mismatched(reference, service, problem));
    if (offers.length === 0) {
      const last = this.catalog.exactly(this.engine.registry.lastProvider(id) ?? '');
      const gone = last && !last.runtime ? [this.ofApp(last)] : [];
      const message = `No running app provides the service ${id}. Install or enable one that does.`;
      into.push(cause('missing-service', reference.component.id, message, gone));
    }
    return [];
  }
}

function supplies({ id, current }: Entry, appOrModule: string): boolean {
  return id === appOrModule || current.bundles.some(({ exports }) => Object.hasOwn(exports, appOrModule));
}

function cycleAt({ component, from }: Step): Node | undefined {
  const path = [component.id];
  for (let step = from; step; step = step.from) {
    path.push(step.component.id);
    if (step.component !== component) continue;
    const message = `Mandatory references form a cycle: ${path.reverse().join(' -> ')}. Make one of them optional.`;
    return cause('cycle', component.id, message);
  }
  return undefined;
}

function mismatched(
  { spec, range }: Reference,
  { component, provision, properties }: Service,
  problem: Mismatch,
): Node {
  const detail = {
    'private-service': `its app is scoped, so it keeps it private`,
    'version-range': `its version ${provision.token.version} is outside the range ${range}`,
    filter: `its properties ${JSON.stringify(properties)} do not match the filter ${spec.target}`,
  }[problem];
  return cause(problem, component.id, `${component.id} provides ${spec.token.id}, but ${detail}.`);
}
