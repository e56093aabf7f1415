import { LatencyProbe } from './latency-probe.ts';
import { SwitchManager } from './switch-manager.ts';

export default [SwitchManager, LatencyProbe];
