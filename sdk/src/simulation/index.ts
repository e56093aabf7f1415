export type * from './model.ts';
export { SimulatedNetwork, type SimulationOptions } from './network.ts';
export { fatTree, line, mesh, type Plan, type PlanOptions, ring, torus, tree } from './plans.ts';
export type { Storm } from './storm-guard.ts';
export type { SimulatedSwitch, SwitchSpec } from './switch/switch.ts';
export type { TableSpec } from './switch/table-spec.ts';
