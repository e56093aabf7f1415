import { type Disposable, type Token, token } from '@caravan/kernel/model';
import type { Datapath } from '../controller/datapath.ts';
import type { DeviceType } from './devices.ts';
import type { DeviceModule } from './facets.ts';
import type { Snmp } from './snmp.ts';

/** What a facet is made from. When any of it changes, the facet is made anew. */
export interface FacetContext {
  readonly uid: string;
  readonly ip: string;
  readonly type: DeviceType;
  /** Empty until the device has been read. */
  readonly modules: readonly DeviceModule[];
  /** While the switch is connected to this controller. */
  readonly datapath: Datapath | undefined;
  /** Once a key has worked. */
  readonly snmp: Snmp | undefined;
  readonly endpoints: Readonly<Record<string, string>>;
}

/** What a `class` attribute in a driver's XML names. */
export interface FacetClass<T = unknown> {
  readonly facet: Token<T>;
  /** Must not talk to the device. Undefined passes the choice on to the class that the type inherited. */
  create(context: FacetContext): T | undefined;
}

/** A facet whose token id contains `.handler.` is a handler: an object of async methods that talk to the device. */
export function facetClass<T>(
  facet: Token<T>,
  create: (context: FacetContext) => NoInfer<T> | undefined,
): FacetClass<T> {
  return { facet, create };
}

export interface DeviceDriver {
  /** XML files: absolute paths, or relative to the app's folder. */
  readonly files: readonly string[];
  /** By the name that the XML gives them. */
  readonly classes?: Readonly<Record<string, FacetClass>>;
}

export interface DeviceDrivers {
  /**
   * Adds the types until the component stops, and types all devices anew. A mistake in a file rejects with
   * `device-xml`, naming the file and the line, and nothing is added.
   */
  register(driver: DeviceDriver): Promise<Disposable>;
}

export const DeviceDrivers = token<DeviceDrivers>('caravan.device-drivers');
