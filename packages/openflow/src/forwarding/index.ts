export { Matcher } from './matcher.ts';
export { type Forwarding, type Pipeline, runActions, runPipeline } from './pipeline.ts';
export { SwitchedPacket } from './switched-packet.ts';
