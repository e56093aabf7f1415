export * from './diagnostics.ts';
export * from './links.ts';
export * from './nodes.ts';
export * from './paths.ts';
export * from './topology.ts';
