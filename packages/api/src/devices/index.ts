export * from './devices.ts';
export * from './drivers.ts';
export * from './facets.ts';
export * from './keys.ts';
export * from './snmp.ts';
