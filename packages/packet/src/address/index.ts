export * from './dpid.ts';
export * from './ip.ts';
export * from './mac.ts';
export * from './subnet.ts';
