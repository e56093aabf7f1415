import { isDeepStrictEqual } from 'node:util';
import {
  type Datapath,
  type DeviceEvent,
  type Disposable,
  EventListeners,
  type FlowAdjuster,
  type FlowAdjusters,
  FlowModFacet,
} from '@caravan/sdk';
import type { Drivers } from '../types/drivers.ts';
import { identify } from '../types/identify.ts';
import type { Archive } from './archive.ts';
import { ManagedDevice } from './device.ts';
import { Reader } from './reader.ts';
import { type Facts, noFacts, type Settings } from './records.ts';
import type { Surroundings } from './surroundings.ts';

export const MAX_DEVICES = 10_000;

type Change = Partial<Pick<ManagedDevice, 'facts' | 'settings' | 'datapath'>>;
type UseAdjuster = Parameters<FlowAdjusters['follow']>[1];

/** The devices in memory. Every change passes `#apply`, which types the device and tells who must know. */
export class Inventory implements FlowAdjusters {
  readonly devices = new Map<string, ManagedDevice>();
  readonly listeners = new EventListeners<DeviceEvent>();
  readonly reader: Reader;
  readonly #adjusting = new Map<ManagedDevice, { readonly use: UseAdjuster; adjuster?: FlowAdjuster }>();

  constructor(
    private readonly around: Surroundings,
    private readonly drivers: Drivers,
    private readonly archive: Archive,
  ) {
    this.reader = new Reader(
      around,
      (device, facts) => this.#learn(device, facts),
      (device) => this.devices.get(device.uid) === device,
    );
  }

  follow(datapath: Datapath, use: UseAdjuster): Disposable {
    const device = this.#find(datapath.dpid);
    if (!this.devices.has(device.uid)) this.#makeRoom();
    const openflow = describe(datapath);
    const old = device.facts.openflow;
    // What SNMP said of another box at this dpid must not type this one.
    const isSameBox = old?.manufacturer === openflow.manufacturer && old.hardware === openflow.hardware;
    const facts = { ...(isSameBox ? device.facts : noFacts(device.uid)), openflow };
    this.#adjusting.set(device, { use });
    this.#apply(device, { datapath, facts });
    this.reader.soon(device);
    return {
      dispose: () => {
        if (device.datapath !== datapath) return;
        this.#adjusting.delete(device);
        this.#apply(device, { datapath: undefined });
      },
    };
  }

  /** For when a switch is ready, or its ports or our role have changed. */
  switchChanged({ dpid }: Datapath, isNewMaster = false): void {
    const device = this.devices.get(dpid);
    if (!device) return;
    if (isNewMaster) this.archive.putFacts(device.facts);
    this.reader.soon(device);
  }

  retypeAll(): void {
    for (const device of this.devices.values()) {
      const { name, driver } = device.type;
      this.#apply(device, {});
      if (device.type.name !== name || device.type.driver !== driver) this.reader.soon(device);
    }
  }

  /** A switch that is connected only to other members comes and goes without an event here. */
  checkOnline(): void {
    for (const device of this.devices.values())
      if (device.online !== this.#isOnline(device)) this.#apply(device, {});
  }

  setSettings(settings: Settings): ManagedDevice {
    const device = this.#find(settings.uid);
    this.#apply(device, { settings });
    this.reader.soon(device);
    return device;
  }

  drop(device: ManagedDevice): void {
    if (device.datapath || !this.devices.delete(device.uid)) return;
    this.archive.discard(device.uid);
    device.online = false;
    this.listeners.emit([{ type: 'removed', device }]);
  }

  /** Takes over what the store says of these devices, or of all. */
  load(uids?: readonly string[]): Promise<void> {
    return this.archive.queue.run(async () => {
      const stored = await this.archive.read(uids);
      for (const uid of new Set(uids ?? [...stored.keys(), ...this.devices.keys()])) {
        const { settings, facts } = stored.get(uid) ?? {};
        const device = this.#find(uid);
        const isListed = this.devices.has(uid);
        const isUnwritten = this.archive.isUnwritten(uid);
        // Facts alone do not keep a device that was added by address: the leader may write some after its removal.
        const isKept = settings || (device.dpid && (facts || device.datapath || isUnwritten));
        if (!isKept) {
          this.drop(device);
          continue;
        }
        if (!isListed || !isDeepStrictEqual(settings, device.settings)) {
          this.#apply(device, { settings, ...(!isListed && facts && { facts }) }, true);
          this.reader.soon(device);
        }
        if (isListed && facts && !device.isOurs && !isUnwritten)
          this.#apply(
            device,
            { facts: device.datapath ? { ...facts, openflow: device.facts.openflow } : facts },
            true,
          );
      }
    });
  }

  #find(uid: string): ManagedDevice {
    return this.devices.get(uid) ?? new ManagedDevice(uid, this.around);
  }

  /** Switches that come with ever new dpids must not fill the memory. */
  #makeRoom(): void {
    if (this.devices.size < MAX_DEVICES) return;
    const spare = [...this.devices.values()].find(({ online, settings }) => !online && !settings);
    if (!spare) return;
    this.drop(spare);
    this.archive.queue
      .run(() => this.archive.delete(spare.uid))
      .catch((err: unknown) => this.around.environment.log.warn({ err }, 'Could not forget an old switch'));
  }

  #learn(device: ManagedDevice, learned: Partial<Facts>): void {
    const same = ([name, value]: [string, unknown]): boolean =>
      isDeepStrictEqual(device.facts[name as keyof Facts], value);
    if (!Object.entries(learned).every(same)) this.#apply(device, { facts: { ...device.facts, ...learned } });
  }

  #isOnline({ dpid, datapath, facts }: ManagedDevice): boolean {
    return dpid ? datapath !== undefined || this.around.hasMasterElsewhere(dpid) : facts.answering;
  }

  #apply(device: ManagedDevice, change: Change, isStored = false): void {
    const { type, online, facts, settings } = device;
    const isNew = !this.devices.has(device.uid);
    this.devices.set(device.uid, Object.assign(device, change));
    device.resolved = identify(this.drivers.catalog, device.facts.openflow, device.sysObjectId);
    device.online = this.#isOnline(device);
    this.#adjust(device);

    const differs = (before: unknown, after: unknown): boolean => !isDeepStrictEqual(before, after);
    const newInterfaces = differs(facts.interfaces, device.interfaces);
    const newFacts = differs({ ...facts, interfaces: [] }, { ...device.facts, interfaces: [] });
    // A slave leaves the writing to the master, and a standalone controller has nobody to leave it to.
    const writes = !isStored && (device.isOurs || !this.around.inTeam);
    if (writes && (newFacts || newInterfaces)) this.archive.putFacts(device.facts);

    const events: (DeviceEvent['type'] | false)[] = [
      isNew && 'added',
      !isNew && differs(type, device.type) && 'retyped',
      online !== device.online && (device.online ? 'online' : 'offline'),
      !isNew && (newFacts || differs(settings, device.settings)) && 'updated',
      !isNew && newInterfaces && 'interfaces-changed',
    ];
    this.listeners.emit(events.filter((event) => event !== false).map((event) => ({ type: event, device })));
  }

  /** A switch whose driver adjusts nothing gets no adjuster at all, and so keeps the fast packet path. */
  #adjust(device: ManagedDevice): void {
    const link = this.#adjusting.get(device);
    if (!link) return;
    const facet = device.findFacet(FlowModFacet);
    const adjuster = facet?.adjust || facet?.defaultFlows ? facet : undefined;
    if (adjuster === link.adjuster) return;
    link.adjuster = adjuster;
    link.use(adjuster).catch((err: unknown) => {
      this.around.environment.log.warn({ err, uid: device.uid }, "Could not apply a driver's adjuster");
    });
  }
}

function describe({ remote, version, description }: Datapath): NonNullable<Facts['openflow']> {
  const given = (text: string): string => (text === 'None' ? '' : text);
  return {
    address: remote.address.replace(/^::ffff:(?=\d+\.)|%.*$/, ''),
    version,
    manufacturer: description.mfr_desc,
    hardware: description.hw_desc,
    firmware: description.sw_desc,
    serial: given(description.serial_num),
    description: given(description.dp_desc),
  };
}
