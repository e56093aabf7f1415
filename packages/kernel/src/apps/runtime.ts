import { type AwilixContainer, asValue } from 'awilix';
import { asRevision } from '../containment/current-app.ts';
import { Guard } from '../containment/guard.ts';
import { describeThrown, mapStack, stackOf } from '../containment/stack.ts';
import type { Failure } from '../contracts/apps.ts';
import type { AppHandle } from '../model/app.ts';
import { CaravanError } from '../model/errors.ts';
import type { Logger } from '../model/logger.ts';
import { isThenable, withDeadline } from '../util/deadline.ts';
import type { AppCradle, Owner } from '../wiring/owner.ts';
import type { Component } from '../wiring/records.ts';
import type { Entry } from './entry.ts';
import type { Revision } from './revision.ts';

export interface RuntimeHost {
  readonly container: AwilixContainer<AppCradle>;
  readonly log: Logger;
  readonly deadlineMs: number;
  onFault(runtime: Runtime, failure: Failure, error: unknown): void;
}

/** Nothing can stand in for an essential app, so it is given longer. */
const ESSENTIAL_PATIENCE = 10;
const DEADLINE_AFTER_A_HANG_MS = 250;
const MAX_MESSAGE = 2000;

let loads = 0;

/** One revision of an app while it is loaded. Dropping this lets go of all its code. */
export class Runtime implements Owner {
  /** Tells this load from any other, even of the same revision. */
  readonly name: string;
  readonly handle: AppHandle;
  readonly scoped: boolean;
  readonly essential: boolean;
  readonly log: Logger;
  readonly container: AwilixContainer<AppCradle>;
  /** Essential apps have none: they are never stopped, and they carry the packet path. */
  readonly guard: Guard | undefined;
  readonly components: Component[] = [];
  /** The exports of its loaded bundles, by bundle name. */
  readonly modules = new Map<string, { exports: unknown }>();
  /** The apps that it requires or imports from. It stops before any of them does. */
  readonly uses = new Set<Runtime>();
  /** Its first fault. */
  failure: Failure | undefined;
  /** Whether that fault has been dealt with. */
  reported = false;
  #deadlineMs: number;
  readonly #excuses = new Set<Promise<unknown>>();

  constructor(
    readonly entry: Entry,
    readonly revision: Revision,
    private readonly host: RuntimeHost,
  ) {
    this.name = `${entry.id} ${++loads}`;
    this.handle = handleOf(entry, revision);
    this.scoped = revision.manifest.scoped;
    this.essential = entry.essential;
    this.log = host.log.child({ app: entry.id });
    this.container = host.container.createScope().register({ app: asValue(this.handle) });
    this.guard = entry.essential ? undefined : new Guard(this);
    this.#deadlineMs = host.deadlineMs * (entry.essential ? ESSENTIAL_PATIENCE : 1);
  }

  run<R>(callback: () => R): R {
    return asRevision(this.name, callback);
  }

  call<R>(what: string, component: string, callback: () => R | PromiseLike<R>): R | Promise<R> {
    const result = this.run(callback);
    return isThenable(result)
      ? withDeadline(result, this.#deadlineMs, `${what} of ${component}`, this.#excuses)
      : result;
  }

  excuse<T>(work: Promise<T>): Promise<T> {
    const ended: Promise<unknown> = Promise.allSettled([work]).then(() => this.#excuses.delete(ended));
    this.#excuses.add(ended);
    return work;
  }

  fault(error: unknown, component?: string): void {
    const failure = failureOf(error, this.revision, component);
    // One hang is enough: an app with many would otherwise hold up every other operation for as many deadlines.
    if (failure.code === 'deadline' && !this.essential) {
      this.#deadlineMs = Math.min(this.#deadlineMs, DEADLINE_AFTER_A_HANG_MS);
    }
    if (this.failure && !this.essential) {
      this.log.debug({ component, stack: failure.stack }, `A further fault: ${failure.message}`);
      return;
    }
    this.failure = failure;
    this.host.onFault(this, failure, error);
  }
}

export function failureOf(error: unknown, { folder }: Revision, component?: string): Failure {
  const stack = stackOf(error);
  return {
    code: error instanceof CaravanError ? error.code : 'app-error',
    message: describeThrown(error).slice(0, MAX_MESSAGE),
    time: new Date().toISOString(),
    ...(component && { component }),
    ...(stack && { stack: folder ? mapStack(stack, folder) : stack }),
  };
}

function handleOf(entry: Entry, { manifest, revision, shipped, folder }: Revision): AppHandle {
  const { id, name, version } = manifest;
  return Object.freeze({
    ...{ id, name, version, revision, shipped, folder },
    get state() {
      return entry.state === 'UPGRADE_STAGED' ? entry.record.wanted : entry.state;
    },
  });
}
