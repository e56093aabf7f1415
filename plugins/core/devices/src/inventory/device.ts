import { isDeepStrictEqual } from 'node:util';
import {
  type Datapath,
  type Device,
  DeviceIdentity,
  type DeviceInterface,
  type DeviceStatus,
  type DeviceType,
  type Dpid,
  type FacetContext,
  type Snmp,
  type Token,
} from '@caravan/sdk';
import { deviceError } from '../errors.ts';
import { DEFAULT_TYPE, type ResolvedType } from '../types/catalog.ts';
import { guarded, isHandler } from './handlers.ts';
import { type Facts, noFacts, type Settings, tidyIdentity } from './records.ts';
import type { Surroundings } from './surroundings.ts';

const DPID = /^([\da-f]{2}:){7}[\da-f]{2}$/;

export const isDpid = (uid: string): boolean => DPID.test(uid);

export class ManagedDevice implements Device {
  readonly dpid: Dpid | undefined;
  settings: Settings | undefined;
  facts: Facts;
  datapath: Datapath | undefined;
  resolved: ResolvedType = DEFAULT_TYPE;
  online = false;
  readonly #around: Surroundings;
  readonly #facets = new Map<string, unknown>();
  #madeFrom:
    | { readonly datapath?: Datapath; readonly type: ResolvedType; readonly rest: unknown }
    | undefined;

  constructor(
    readonly uid: string,
    around: Surroundings,
  ) {
    this.#around = around;
    this.dpid = isDpid(uid) ? uid : undefined;
    this.facts = noFacts(uid);
  }

  get ip(): string {
    return this.settings?.ip ?? this.facts.openflow?.address ?? '';
  }

  get endpoints(): Readonly<Record<string, string>> {
    return this.settings?.endpoints ?? {};
  }

  get type(): DeviceType {
    return this.resolved.view;
  }

  get sysObjectId(): string | undefined {
    return this.facts.sysObjectId;
  }

  get key(): string | undefined {
    return this.facts.key;
  }

  get status(): DeviceStatus {
    return this.facts.status;
  }

  get interfaces(): readonly DeviceInterface[] {
    return this.facts.interfaces;
  }

  get identity(): DeviceIdentity {
    const { openflow, reported } = this.facts;
    const { vendor, family, product, model } = this.resolved.traits;
    const { manufacturer, hardware, firmware, serial, description } = openflow ?? {};
    return {
      ...tidyIdentity({ vendor: manufacturer, product: hardware, firmware, serial, description }),
      ...reported,
      ...tidyIdentity({ vendor: vendor?.[0], family: family?.[0], product: product?.[0], model: model?.[0] }),
      ...tidyIdentity(this.findFacet(DeviceIdentity) ?? {}),
    };
  }

  /** Whether this controller is the one that talks to the device. */
  get isOurs(): boolean {
    return this.dpid ? this.datapath?.role === 'master' : this.#around.isLeader;
  }

  isSupported(facet: Token): boolean {
    return facet.id === DeviceIdentity.id || this.findFacet(facet) !== undefined;
  }

  facet<T>(facet: Token<T>): T {
    const found = facet.id === DeviceIdentity.id ? (this.identity as T) : this.findFacet(facet);
    if (found !== undefined) return found;
    const hint = this.type.facets.includes(facet.id) ? ' It needs a key that works, or an endpoint.' : '';
    const message = `The device ${this.uid} (${this.type.name}) does not support ${facet.id}.${hint}`;
    throw deviceError('conflict', 'facet-unsupported', message);
  }

  findFacet<T>({ id }: Token<T>): T | undefined {
    if (!this.resolved.facets.has(id)) return undefined;
    this.#forgetOutdatedFacets();
    if (!this.#facets.has(id)) this.#facets.set(id, this.#make(id));
    return this.#facets.get(id) as T | undefined;
  }

  checkTurn(): void {
    if (this.isOurs) return;
    if (this.dpid && !this.online)
      throw deviceError('conflict', 'offline', `The switch ${this.uid} is not connected.`);
    const who = this.dpid ? "the switch's master" : "the team's leader";
    throw deviceError('conflict', 'not-master', `Only ${who} talks to the device ${this.uid}.`);
  }

  #forgetOutdatedFacets(): void {
    const { datapath, resolved: type, facts } = this;
    const rest = [this.ip, this.endpoints, facts.reported.modules, facts.answering];
    const old = this.#madeFrom;
    if (old?.type === type && old.datapath === datapath && isDeepStrictEqual(old.rest, rest)) return;
    this.#madeFrom = { datapath, type, rest };
    this.#facets.clear();
  }

  #make(id: string): unknown {
    const { uid, ip, type, datapath, endpoints, facts } = this;
    const snmp: Snmp | undefined = facts.answering ? this.#around.snmp(this) : undefined;
    const modules = facts.reported.modules ?? [];
    const context: FacetContext = { uid, ip, type, datapath, endpoints, snmp, modules };
    for (const implementation of this.resolved.facets.get(id) ?? []) {
      const { owner } = implementation.driver;
      try {
        const made = owner.run(() => implementation.facetClass.create(context));
        if (made === undefined || made === null) continue;
        if (!isHandler(id)) return made;
        return guarded(made, implementation, this.#around.environment, () => this.checkTurn());
      } catch (error) {
        owner.fault(error);
      }
    }
    return undefined;
  }
}
