import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import {
  CaravanError,
  type Consumer,
  type DaoOf,
  DEFAULT_PRIORITY,
  type Disposable,
  entity,
  type Flow,
  type FlowClass,
  type FlowClassSpec,
  type RowOf,
  Serial,
  type Store,
  Type,
} from '@caravan/sdk';
import type { Environment } from '../settings.ts';
import { arbitrate } from './arbitration.ts';
import { checkAgainst } from './class-check.ts';
import { checkedSpec } from './class-spec.ts';
import { baseCookie, tagOf } from './cookies.ts';
import type { WriteBehind } from './write-behind.ts';

const MAX_CLASSES = 1024;
const FIRST_CLIENT_TAG = 0xd000;

const StoredClass = entity({
  name: 'flow_classes',
  version: 1,
  fields: Type.Object({
    id: Type.String(),
    priority: Type.Integer(),
    /** An app registers its class at each start, so only the priority is kept. */
    app: Type.Optional(Type.String()),
    client: Type.Optional(
      Type.Object({ spec: Type.String(), tag: Type.Integer(), salt: Type.String(), hash: Type.String() }),
    ),
  }),
  key: 'id',
});
type Row = RowOf<typeof StoredClass>;

const hashOf = (password: string, salt: string): Promise<Buffer> =>
  promisify(scrypt)(password, salt, 32) as Promise<Buffer>;

/** The flow classes, and the check of flows against them. */
export class FlowClasses {
  /** Changes whenever a flow's verdict may. */
  revision = 0;
  /** Hears that a client's class has been added or removed here. */
  onStored: () => void = () => {};
  readonly #clientChanges = new Serial();
  readonly #byPriority = new Map<number, FlowClass>();
  readonly #rows = new Map<string, Row>();

  private constructor(
    private readonly dao: DaoOf<typeof StoredClass>,
    private readonly writes: WriteBehind,
    private readonly environment: Environment,
  ) {}

  static async open(store: Store, writes: WriteBehind, environment: Environment): Promise<FlowClasses> {
    const classes = new FlowClasses(await store.open(StoredClass), writes, environment);
    for await (const row of classes.dao.scan()) {
      classes.#rows.set(row.id, row);
      if (row.client) classes.#enter(JSON.parse(row.client.spec), undefined, row.client.tag, row.priority);
    }
    return classes;
  }

  list(): FlowClass[] {
    return [...this.#byPriority.values()].sort((a, b) => b.priority - a.priority);
  }

  register({ app, scope }: Consumer, tag: number, given: FlowClassSpec): FlowClass & Disposable {
    const spec = checkedSpec(given);
    const priority = this.#place(spec);
    const registration = scope.defer(() => this.#leave(priority));
    const row = { id: spec.id, priority, app: app.id };
    const known = this.#rows.get(spec.id);
    this.#rows.set(spec.id, row);
    if (known?.priority !== priority || known.app !== app.id) this.writes.add(() => this.dao.put(row));
    return Object.freeze({
      ...this.#enter(spec, app.id, tag, priority),
      dispose: () => registration.dispose(),
    });
  }

  /** Frees the priorities that were kept for an app. */
  forget(app: string): void {
    for (const { id } of [...this.#rows.values()].filter((row) => row.app === app)) {
      this.#rows.delete(id);
      this.writes.add(() => this.dao.delete(id));
    }
  }

  /** Takes in what clients have added and removed at other members of a team. */
  refresh(): Promise<void> {
    return this.#clientChanges.run(() => this.#readClientClasses());
  }

  addForClient(given: FlowClassSpec, password: string): Promise<FlowClass> {
    return this.#changeForClient(() => this.#addForClient(given, password));
  }

  removeForClient(id: string, password: string): Promise<void> {
    return this.#changeForClient(() => this.#removeForClient(id, password));
  }

  #changeForClient<Result>(change: () => Promise<Result>): Promise<Result> {
    return this.#clientChanges.run(async () => {
      await this.#readClientClasses();
      const result = await change();
      this.onStored();
      return result;
    });
  }

  async #readClientClasses(): Promise<void> {
    const stored = new Map<string, Row>();
    for await (const row of this.dao.scan()) if (row.client) stored.set(row.id, row);
    for (const { id, priority, client } of this.#rows.values()) {
      // The salt tells a class from an earlier one with its id.
      if (!client || stored.get(id)?.client?.salt === client.salt) continue;
      this.#rows.delete(id);
      this.#leave(priority);
    }
    for (const row of stored.values()) {
      if (!row.client || this.#rows.has(row.id) || this.#byPriority.has(row.priority)) continue;
      this.#rows.set(row.id, row);
      this.#enter(JSON.parse(row.client.spec), undefined, row.client.tag, row.priority);
    }
  }

  async #addForClient(given: FlowClassSpec, password: string): Promise<FlowClass> {
    const spec = checkedSpec(given);
    const salt = randomBytes(16).toString('hex');
    const hash = (await hashOf(password, salt)).toString('hex');
    const keeper = this.#rows.get(spec.id)?.app;
    if (keeper !== undefined) throw taken(spec.id, keeper);
    const priority = this.#place(spec);
    const tags = this.list().map((known) => tagOf(known.baseCookie));
    let tag = FIRST_CLIENT_TAG;
    while (tags.includes(tag)) tag++;
    const row = { id: spec.id, priority, client: { spec: JSON.stringify(spec), tag, salt, hash } };
    const added = this.#enter(spec, undefined, tag, priority);
    try {
      await this.dao.put(row);
    } catch (error) {
      this.#leave(priority);
      throw error;
    }
    this.#rows.set(spec.id, row);
    return added;
  }

  async #removeForClient(id: string, password: string): Promise<void> {
    const row = this.#rows.get(id);
    if (!row) throw new CaravanError('not-found', 'flow-class-unknown', `No such flow class: ${id}`);
    if (!row.client) {
      throw new CaravanError(
        'forbidden',
        'flow-class-owned',
        `The flow class ${id} belongs to ${row.app}, and goes with it.`,
      );
    }
    if (!timingSafeEqual(await hashOf(password, row.client.salt), Buffer.from(row.client.hash, 'hex'))) {
      throw new CaravanError(
        'forbidden',
        'flow-class-password',
        `That is not the password of the flow class ${id}.`,
      );
    }
    await this.dao.delete(id);
    this.#rows.delete(id);
    this.#leave(row.priority);
  }

  /** Throws if `flow.mod.enforcement` forbids the flow. A REST client names its class by the base cookie. */
  enforce(flow: Flow, app: string | undefined): void {
    const level = this.environment.config['flow.mod.enforcement'];
    if (level === 'none') return;
    const found = this.#byPriority.get(flow.priority ?? DEFAULT_PRIORITY);
    const claims = (known: FlowClass): boolean =>
      app === undefined ? tagOf(flow.cookie ?? 0n) === tagOf(known.baseCookie) : known.owner === app;
    if (found && claims(found)) {
      checkAgainst(found, flow);
    } else if (level === 'strict') {
      const message =
        'flow.mod.enforcement is strict: register a flow class, and give the flow its priority and base cookie.';
      throw new CaravanError('invalid', 'flow-class-required', message);
    }
  }

  #place(spec: Required<FlowClassSpec>): number {
    const placed = this.list();
    const twin = placed.find(({ id }) => id === spec.id);
    if (twin) throw taken(spec.id, twin.owner ?? 'a REST client');
    const former = this.#rows.get(spec.id)?.priority;
    if (former === undefined && this.#rows.size >= MAX_CLASSES) {
      throw new CaravanError(
        'too-large',
        'too-many-flow-classes',
        `There are ${MAX_CLASSES} flow classes; remove one.`,
      );
    }
    const reserved = [...this.#rows.values()]
      .filter(({ id }) => id !== spec.id)
      .map(({ priority }) => priority);
    return arbitrate(spec, placed, former, reserved);
  }

  #enter(spec: Required<FlowClassSpec>, owner: string | undefined, tag: number, priority: number): FlowClass {
    const entered = Object.freeze({ ...spec, owner, priority, baseCookie: baseCookie(tag) });
    this.#byPriority.set(priority, entered);
    this.revision++;
    return entered;
  }

  #leave(priority: number): void {
    this.#byPriority.delete(priority);
    this.revision++;
  }
}

function taken(id: string, holder: string): CaravanError {
  return new CaravanError(
    'conflict',
    'flow-class-taken',
    `The flow class ${id} is registered by ${holder}; choose another id.`,
  );
}
