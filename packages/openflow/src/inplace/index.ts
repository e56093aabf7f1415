export { type CopiedField, FlowStencil } from './flow-stencil.ts';
export { PacketInView } from './packet-in-view.ts';
