export * from './address/index.ts';
export { PacketError } from './errors.ts';
export * from './numbers.ts';
