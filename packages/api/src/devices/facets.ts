import { token } from '@caravan/kernel/model';
import type { FlowAdjuster } from '../controller/adjuster.ts';

/** A card in a chassis. */
export interface DeviceModule {
  readonly name: string;
  /** The product number, such as `J9534A`. */
  readonly product: string;
  readonly description: string;
}

/** What is known of a device, from its type, its OpenFlow description and its handler. The rest is absent. */
export interface DeviceIdentity {
  readonly vendor?: string;
  readonly family?: string;
  readonly product?: string;
  readonly model?: string;
  readonly serial?: string;
  readonly firmware?: string;
  readonly name?: string;
  readonly description?: string;
  readonly location?: string;
  readonly contact?: string;
  readonly modules?: readonly DeviceModule[];
}

export const DeviceIdentity = token<DeviceIdentity>('caravan.facet.identity');

/** Fits flows to the device's tables. The controller applies it to every flow; apps need not. */
export const FlowModFacet = token<FlowAdjuster>('caravan.facet.flow-mod');

/** Asks the device who it is. */
export interface IdentityHandler {
  fetch(): Promise<DeviceIdentity>;
}

export const IdentityHandler = token<IdentityHandler>('caravan.handler.identity');

export interface DeviceInterface {
  /** The OpenFlow port number, or SNMP's ifIndex, as the driver's page says. */
  readonly index: number;
  readonly name: string;
  readonly description?: string;
  readonly mac?: string;
  readonly enabled: boolean;
  readonly up: boolean;
  /** In Mbit/s. */
  readonly speed?: number;
  readonly mtu?: number;
}

export interface InterfaceHandler {
  fetch(): Promise<DeviceInterface[]>;
}

export const InterfaceHandler = token<InterfaceHandler>('caravan.handler.interfaces');

export interface Vlan {
  /** 1 to 4094. */
  readonly id: number;
  readonly name?: string;
  /** The names of interfaces. */
  readonly tagged: readonly string[];
  readonly untagged: readonly string[];
}

export interface VlanHandler {
  /** By id. */
  list(): Promise<Vlan[]>;
  /** Creates the VLAN, or replaces its name and ports. An untagged port leaves the VLAN it was untagged in. */
  set(vlan: Vlan): Promise<void>;
  /** Does nothing if there is no such VLAN. */
  remove(id: number): Promise<void>;
}

export const VlanHandler = token<VlanHandler>('caravan.handler.vlans');
