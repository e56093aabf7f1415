import { type Mac, token } from '@caravan/sdk';
import type { Sample, Switch, SwitchFields, SwitchPage, SwitchQuery } from 'hm.model';

/** An unknown id throws `not-found`, and a second switch with one MAC address `conflict`. */
export interface Switches {
  find(query: SwitchQuery): Promise<SwitchPage>;
  get(id: string): Promise<Switch>;
  create(fields: SwitchFields): Promise<Switch>;
  update(id: string, changes: Partial<SwitchFields>): Promise<Switch>;
  remove(id: string): Promise<void>;
}
export const Switches = token<Switches>('hm.switches');

export interface SwitchDao {
  find(query: SwitchQuery): Promise<SwitchPage>;
  all(): AsyncIterable<Switch>;
  get(id: string): Promise<Switch | undefined>;
  withMac(mac: Mac): Promise<Switch | undefined>;
  put(device: Switch): Promise<void>;
  delete(id: string): Promise<void>;
}
export const SwitchDao = token<SwitchDao>('hm.switch-dao');

export interface Latencies {
  /** This controller's latest measurements of a switch, oldest first. */
  of(mac: Mac): readonly Sample[];
}
export const Latencies = token<Latencies>('hm.latencies');
