export { type CopiedField, FlowStencil } from './flow-stencil.ts';
export { PacketInView, type WireTarget } from './packet-in-view.ts';
