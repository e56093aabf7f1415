import { mistake } from './mistake.ts';
import type { NetworkPlan } from './model.ts';

export interface PlanOptions {
  /** On each switch that has hosts. */
  readonly hostsPerSwitch?: number;
}

export type Plan = Required<Omit<NetworkPlan, 'bridges'>>;
type Pair = readonly [from: number, to: number];

const MAX_SWITCHES = 10_000;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const nameOf = (index: number): string => `s${index + 1}`;

function check(name: string, value: number, least: number, most = MAX_SWITCHES): void {
  if (!Number.isInteger(value) || value < least || value > most)
    throw mistake(`The ${name} must be a whole number from ${least} to ${most}, but is ${value}.`);
}

/** Switches are s1, s2 and so on. Those from `firstEdge` on get the hosts h1, h2 and so on. */
function plan(count: number, pairs: readonly Pair[], hostsPerSwitch = 1, firstEdge = 0): Plan {
  check('number of hosts per switch', hostsPerSwitch, 0, 1000);
  return {
    switches: upTo(count).map((index) => ({ name: nameOf(index) })),
    links: pairs.map(([from, to]) => ({ from: nameOf(from), to: nameOf(to) })),
    hosts: upTo((count - firstEdge) * hostsPerSwitch).map((index) => ({
      name: `h${index + 1}`,
      switch: nameOf(firstEdge + Math.floor(index / hostsPerSwitch)),
    })),
  };
}

export function line(count: number, { hostsPerSwitch }: PlanOptions = {}): Plan {
  check('number of switches', count, 1);
  const pairs = upTo(count - 1).map((index): Pair => [index, index + 1]);
  return plan(count, pairs, hostsPerSwitch);
}

export function ring(count: number, { hostsPerSwitch }: PlanOptions = {}): Plan {
  check('number of switches', count, 3);
  const pairs = upTo(count).map((index): Pair => [index, (index + 1) % count]);
  return plan(count, pairs, hostsPerSwitch);
}

/** Every switch is linked to every other. */
export function mesh(count: number, { hostsPerSwitch }: PlanOptions = {}): Plan {
  check('number of switches', count, 2, 300);
  const pairs = upTo(count).flatMap((to) => upTo(to).map((from): Pair => [from, to]));
  return plan(count, pairs, hostsPerSwitch);
}

/** `depth` levels of switches, numbered level by level from the root. Each leaf has `fanout` hosts. */
export function tree(depth: number, fanout: number, { hostsPerSwitch = fanout }: PlanOptions = {}): Plan {
  check('depth', depth, 1);
  check('fanout', fanout, 1);
  const inner = upTo(depth - 1).reduce((sum, level) => sum + fanout ** level, 0);
  const count = inner * fanout + 1;
  check('number of switches', count, 1);
  const pairs = upTo(count - 1).map((index): Pair => [Math.floor(index / fanout), index + 1]);
  return plan(count, pairs, hostsPerSwitch, inner);
}

/** A grid whose edges wrap round, numbered row by row. */
export function torus(rows: number, columns: number, { hostsPerSwitch }: PlanOptions = {}): Plan {
  check('number of rows', rows, 3);
  check('number of columns', columns, 3);
  const count = rows * columns;
  check('number of switches', count, 9);
  const pairs = upTo(count).flatMap((index): Pair[] => [
    [index, index - (index % columns) + ((index + 1) % columns)],
    [index, (index + columns) % count],
  ]);
  return plan(count, pairs, hostsPerSwitch);
}

/** k²/4 core switches, then k²/2 aggregation switches, then k²/2 edge switches with k/2 hosts each. */
export function fatTree(k: number, { hostsPerSwitch = k / 2 }: PlanOptions = {}): Plan {
  check('k of a fat tree', k, 2, 64);
  if (k % 2) throw mistake(`The k of a fat tree must be even, but is ${k}.`);
  const half = k / 2;
  const [cores, perLayer] = [half * half, k * half];
  const pairs = upTo(perLayer).flatMap((index) =>
    upTo(half).flatMap((other): Pair[] => [
      [(index % half) * half + other, cores + index],
      [cores + index, cores + perLayer + index - (index % half) + other],
    ]),
  );
  return plan(cores + 2 * perLayer, pairs, hostsPerSwitch, cores + perLayer);
}
