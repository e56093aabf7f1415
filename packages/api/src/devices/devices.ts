import { type Disposable, type Token, token } from '@caravan/kernel/model';
import type { Dpid } from '@caravan/packet';
import type { DeviceIdentity, DeviceInterface } from './facets.ts';

/** A type, with all that it inherits. */
export interface DeviceType {
  readonly name: string;
  readonly description: string;
  /** Its ancestors, the parent first. */
  readonly lineage: readonly string[];
  /** The id of the app that defines it. */
  readonly driver: string;
  readonly abstract: boolean;
  /** Its own sysObjectIds, without a leading dot. */
  readonly oids: readonly string[];
  readonly flags: readonly string[];
  /** The token ids of its facets. */
  readonly facets: readonly string[];
}

export const DEVICE_STATUSES = [
  'pending',
  'ok',
  'no-key',
  'key-locked',
  'wrong-key',
  'timeout',
  'unreachable',
  'missing-mib',
  'failed',
] as const;

/** How the last attempt to read the device went. */
export interface DeviceStatus {
  readonly code: (typeof DEVICE_STATUSES)[number];
  readonly message: string;
}

/** What the operator says about reaching a device. */
export interface DeviceSettings {
  /** For SNMP, where it is not the address that the switch connects from. */
  readonly ip?: string;
  /** Addresses by protocol, for drivers: `{ ovsdb: 'tcp:192.0.2.7:6640' }`. */
  readonly endpoints?: Readonly<Record<string, string>>;
}

/** A live view of a device. */
export interface Device {
  /** The dpid; for a device without OpenFlow, its address. */
  readonly uid: string;
  readonly dpid: Dpid | undefined;
  readonly ip: string;
  readonly endpoints: Readonly<Record<string, string>>;
  /** A switch is online while it is connected to the team, another device while it answers. */
  readonly online: boolean;
  readonly type: DeviceType;
  readonly identity: DeviceIdentity;
  readonly sysObjectId: string | undefined;
  /** The name of the key that last worked. */
  readonly key: string | undefined;
  readonly status: DeviceStatus;
  /** As last read. */
  readonly interfaces: readonly DeviceInterface[];

  isSupported(facet: Token): boolean;
  /**
   * Throws `device-facet-unsupported`. Ask at each use, since the driver can change. A handler's calls fail with
   * `device-not-master` on any member but the switch's master or, without OpenFlow, the leader.
   */
  facet<T>(facet: Token<T>): T;
}

/** A device already shows the change when its event arrives. */
export interface DeviceEvent {
  readonly type: 'added' | 'removed' | 'online' | 'offline' | 'retyped' | 'updated' | 'interfaces-changed';
  readonly device: Device;
}

/** The inventory. A switch joins it when it first connects, and stays until it is removed. */
export interface Devices {
  /** By uid. */
  list(): Device[];
  find(uid: string): Device | undefined;
  /** Throws `device-unknown`, as does every other call that takes a uid. */
  get(uid: string): Device;
  /** By name. */
  types(): DeviceType[];
  onChange(listener: (event: DeviceEvent) => unknown): Disposable;

  /** Adds a device without OpenFlow. It is read in the background. */
  add(settings: DeviceSettings & { readonly ip: string }): Promise<Device>;
  /** Replaces its settings. */
  configure(uid: string, settings: DeviceSettings): Promise<Device>;
  /** Reads the device now. How that went is in its `status`. */
  refresh(uid: string): Promise<Device>;
  /** Refused for a switch that is online. */
  remove(uid: string): Promise<void>;
}

export const Devices = token<Devices>('caravan.devices');
