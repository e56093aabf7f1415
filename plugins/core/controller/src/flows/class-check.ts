import { CaravanError, type Flow, type FlowClass } from '@caravan/sdk';
import { actionClassOf, matchedFields } from './flow-shape.ts';

/** Throws if the flow matches or does what its class does not allow. */
export function checkAgainst({ id, matchFields, actions }: FlowClass, flow: Flow): void {
  const violation = (problem: string): CaravanError =>
    new CaravanError('invalid', 'flow-class-violation', `The flow class ${id} ${problem}.`);
  const stray = matchedFields(flow).find(([field]) => !(matchFields as readonly string[]).includes(field));
  if (stray)
    throw violation(`does not match on ${stray[0]}; it has ${matchFields.join(', ') || 'no fields'}`);
  const action = actionClassOf(flow);
  if (!actions.includes(action))
    throw violation(`allows ${actions.join(', ')}, but the flow would ${action}`);
}
