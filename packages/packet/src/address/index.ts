export * from './dpid.ts';
export * from './ip.ts';
export * from './mac.ts';
export * from './mac-table.ts';
export * from './subnet.ts';
