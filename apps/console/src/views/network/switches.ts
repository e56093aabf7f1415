export interface Switch {
  readonly dpid: string;
  readonly negotiated_version: string;
  readonly ready: string;
  readonly num_tables: number;
  readonly device_ip: string;
  readonly device_port: number;
  readonly capabilities: readonly string[];
  readonly mfr: string;
  readonly hw: string;
  readonly sw: string;
  readonly serial: string;
  readonly desc: string;
}

/** A decimal string from 2^53 on, and "n/a" where the switch does not count. */
export type Counter = number | string;

export const counted = (counter: Counter | undefined): number | undefined =>
  Number.isNaN(Number(counter)) ? undefined : Number(counter);

export const shortDpid = (dpid: string): string => dpid.replace(/^(00:){1,6}/, '');

/** Open vSwitch describes itself as "None" until it is given a description. */
export const nameOf = ({ desc, dpid }: Pick<Switch, 'desc' | 'dpid'>): string =>
  /^\s*(none)?\s*$/i.test(desc) ? shortDpid(dpid) : desc;

export const versionOf = ({ negotiated_version }: Switch): string => negotiated_version.replace(/\.0$/, '');

const RESERVED_PORTS = ['IN_PORT', 'TABLE', 'NORMAL', 'FLOOD', 'ALL', 'CONTROLLER', 'LOCAL', 'ANY'];

export const portName = (port: number): string => RESERVED_PORTS[port - 0xfffffff8] ?? String(port);

export function formatBitRate(bits: number): string {
  const units = ['b/s', 'kb/s', 'Mb/s', 'Gb/s', 'Tb/s'];
  const rounded = Number(Math.round(bits).toPrecision(3));
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(rounded, 1)) / 3));
  return `${Number((rounded / 1000 ** power).toFixed(1))} ${units[power]}`;
}
