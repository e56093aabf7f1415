import type { Action, FlowStats } from '@caravan/sdk';
import type { SimulatedLink, SimulatedNetwork } from '@caravan/sdk/simulation';

function actionsOf({ actions = [], instructions = [] }: FlowStats): readonly Action[] {
  return [...actions, ...instructions.flatMap((each) => (each.type === 'apply_actions' ? each.actions : []))];
}

/** How many flows send packets into the link, from either end. */
export function flowsOver(network: SimulatedNetwork, { from, to }: SimulatedLink): number {
  return [from, to].flatMap((end) =>
    network
      .switch(end.switch)
      .flows()
      .flatMap(actionsOf)
      .filter((action) => action.type === 'output' && action.port === end.port),
  ).length;
}

/** How many paths there are: each has one flow that matches a host's port. */
export function pathCount(network: SimulatedNetwork): number {
  const hostPorts = new Set(network.hosts.map(({ place }) => `${place?.switch}/${place?.port}`));
  return network.switches.flatMap((each) =>
    each.flows().filter(({ match }) => hostPorts.has(`${each.name}/${match.in_port}`)),
  ).length;
}
