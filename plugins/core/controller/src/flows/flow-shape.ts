import {
  type Action,
  type ActionClass,
  DEFAULT_PRIORITY,
  type Flow,
  type Instruction,
  matchKey,
  Port,
} from '@caravan/sdk';

const FORWARDING: readonly Action['type'][] = ['output', 'enqueue', 'group'];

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
  let asks = false;
  let forwards = false;
  let goesOn = false;
  for (const instruction of instructionsOf(flow)) {
    if (instruction.type === 'goto_table') goesOn = true;
    if (!('actions' in instruction)) continue;
    for (const action of instruction.actions) {
      if (action.type === 'output' && action.port === Port.CONTROLLER) asks = true;
      else if (FORWARDING.includes(action.type)) forwards = true;
    }
  }
  if (asks) return forwards || goesOn ? 'COPY' : 'STEAL';
  if (forwards) return 'FORWARD';
  return goesOn ? 'PROCESS' : 'DROP';
}
