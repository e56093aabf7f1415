import { createHash } from 'node:crypto';
import {
  ALL_GROUPS,
  ALL_METERS,
  CaravanError,
  type DaoOf,
  type Dpid,
  entity,
  type Flow,
  type GroupMod,
  type MeterMod,
  type RowOf,
  type Store,
  Type,
} from '@caravan/sdk';
import { isAddition } from './cookies.ts';
import { flowKey } from './flow-shape.ts';
import type { WriteBehind } from './write-behind.ts';

const MAX_PER_SWITCH = 100_000;

const StoredHolding = entity({
  name: 'holdings',
  version: 1,
  fields: Type.Object({
    key: Type.String(),
    dpid: Type.String(),
    kind: Type.Union([Type.Literal('group'), Type.Literal('meter'), Type.Literal('flow')]),
    /** A group's or meter's number, or a flow's digest. */
    id: Type.String(),
    /** Absent for a flow, which is a REST client's. */
    app: Type.Optional(Type.String()),
  }),
  key: 'key',
  indexes: { bySwitch: { equal: ['dpid'] } },
});

export type Holding = RowOf<typeof StoredHolding>;
type Kind = Holding['kind'];

const keyOf = (dpid: Dpid, kind: Kind, id: string | number): string => `${dpid}/${kind}/${id}`;

export const flowDigest = (flow: Flow): string =>
  createHash('sha256')
    .update(`${flow.cookie}/${flowKey(flow)}`)
    .digest('base64url');

/** The ownership that cookies cannot show: apps' groups and meters, and clients' flows that bear an app's tag. */
export class Holdings {
  readonly #bySwitch = new Map<Dpid, Map<string, Holding>>();

  private constructor(
    private readonly dao: DaoOf<typeof StoredHolding>,
    private readonly writes: WriteBehind,
  ) {}

  static async open(store: Store, writes: WriteBehind): Promise<Holdings> {
    const holdings = new Holdings(await store.open(StoredHolding), writes);
    for await (const row of holdings.dao.scan()) holdings.#remember(row);
    return holdings;
  }

  /** Takes in what another member of the team recorded while it was the switch's master. */
  async reload(dpid: Dpid): Promise<void> {
    await this.writes.done;
    for await (const row of this.dao.scan({ where: { dpid } })) this.#remember(row);
  }

  /** Oldest first. */
  of(dpid: Dpid): Holding[] {
    return [...(this.#bySwitch.get(dpid)?.values() ?? [])];
  }

  ownerOf(dpid: Dpid, kind: 'group' | 'meter', id: number): string | undefined {
    return this.#bySwitch.get(dpid)?.get(keyOf(dpid, kind, id))?.app;
  }

  isClientFlow(dpid: Dpid, flow: Flow): boolean {
    return this.#bySwitch.get(dpid)?.has(keyOf(dpid, 'flow', flowDigest(flow))) ?? false;
  }

  /** Records of flows that have gone are dropped only when the switch reconnects, so they need a limit. */
  checkRoomForClientFlow(dpid: Dpid): void {
    if ((this.#bySwitch.get(dpid)?.size ?? 0) < MAX_PER_SWITCH) return;
    const message = `${dpid} has too many flows whose cookies look like an app's; use a cookie below 0xe000000000000000.`;
    throw new CaravanError('too-large', 'too-many-tagged-cookies', message);
  }

  /** The last to add a flow is its owner. */
  flowAdded(dpid: Dpid, flow: Flow, byClient: boolean): void {
    if (byClient) this.#put(dpid, 'flow', flowDigest(flow), undefined);
    else if (this.#bySwitch.has(dpid)) this.#dropKey(dpid, keyOf(dpid, 'flow', flowDigest(flow)));
  }

  /** Follows a change that the switch has confirmed. */
  confirmed(dpid: Dpid, change: GroupMod | MeterMod, app: string | undefined): void {
    const [kind, id, all] =
      change.type === 'group_mod'
        ? (['group', change.group_id, ALL_GROUPS] as const)
        : (['meter', change.meter_id, ALL_METERS] as const);
    const deletes = change.command === 'delete' || change.command === 2;
    if (isAddition(change) && app !== undefined) this.#put(dpid, kind, String(id), app);
    else if (deletes && id === all)
      for (const row of this.of(dpid).filter((held) => held.kind === kind)) this.drop(row);
    else if (deletes || isAddition(change)) this.#dropKey(dpid, keyOf(dpid, kind, id));
  }

  /** Does nothing if the record has been replaced since it was read. */
  drop(row: Holding): void {
    if (this.#bySwitch.get(row.dpid)?.get(row.key) === row) this.#dropKey(row.dpid, row.key);
  }

  #put(dpid: Dpid, kind: Kind, id: string, app: string | undefined): void {
    const row = { key: keyOf(dpid, kind, id), dpid, kind, id, ...(app !== undefined && { app }) };
    this.#remember(row);
    this.writes.add(() => this.dao.put(row));
  }

  #remember(row: Holding): void {
    const rows = this.#bySwitch.get(row.dpid) ?? new Map<string, Holding>();
    this.#bySwitch.set(row.dpid, rows.set(row.key, row));
  }

  #dropKey(dpid: Dpid, key: string): void {
    const rows = this.#bySwitch.get(dpid);
    if (!rows?.delete(key)) return;
    if (rows.size === 0) this.#bySwitch.delete(dpid);
    this.writes.add(() => this.dao.delete(key));
  }
}
