import {
  type Action,
  type ActionClass,
  DEFAULT_PRIORITY,
  type Flow,
  type Instruction,
  matchKey,
  Port,
} from '@caravan/sdk';

/** Equal for two flows of which a switch can hold only one. */
export function flowKey({ table_id = 0, priority = DEFAULT_PRIORITY, match }: Flow): string {
  return `${table_id}/${priority}/${matchKey(match)}`;
}

export function matchedFields({ match = {} }: Flow): [name: string, value: unknown][] {
  return Object.entries(match).filter(([, value]) => value !== undefined);
}

export function instructionsOf({ actions, instructions = [] }: Flow): readonly Instruction[] {
  return actions?.length ? [{ type: 'apply_actions', actions }, ...instructions] : instructions;
}

export function actionClassOf(flow: Flow): ActionClass {
  const instructions = instructionsOf(flow);
  const actions = instructions.flatMap((instruction) =>
    'actions' in instruction ? instruction.actions : [],
  );
  const toController = (action: Action): boolean =>
    action.type === 'output' && action.port === Port.CONTROLLER;
  const forwards = actions.some(
    (action) => ['output', 'enqueue', 'group'].includes(action.type) && !toController(action),
  );
  const goesOn = instructions.some(({ type }) => type === 'goto_table');
  if (actions.some(toController)) return forwards || goesOn ? 'COPY' : 'STEAL';
  if (forwards) return 'FORWARD';
  return goesOn ? 'PROCESS' : 'DROP';
}
