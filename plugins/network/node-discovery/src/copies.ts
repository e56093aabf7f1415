import { Action, type Datapath, type Flows, type Match, type MatchFieldName, Port } from '@caravan/sdk';

const ACTIONS = [Action.output(Port.CONTROLLER), Action.output(Port.NORMAL)];

/** In hybrid mode a switch forwards by itself, so it must be told to show these packets to the controller. */
export function copyInHybridMode(
  flows: Flows,
  protocol: string,
  matchFields: readonly MatchFieldName[],
  matches: (datapath: Datapath) => readonly Match[],
): void {
  const { priority } = flows.registerClass({
    id: `caravan.node-discovery.${protocol}`,
    description: `Copies ${protocol.toUpperCase()} to the controller in hybrid mode`,
    matchFields,
    actions: ['COPY'],
  });
  flows.contribute((datapath, { hybrid }) =>
    hybrid ? matches(datapath).map((match) => ({ priority, match, actions: ACTIONS })) : [],
  );
}
