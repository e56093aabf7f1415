import { CaravanError, type FlowClassSpec, MATCH_FIELD_NAMES } from '@caravan/sdk';
import { USUAL_PRIORITY } from './arbitration.ts';

const ID = /^[\w.-]{1,128}$/;
const MAX_DESCRIPTION = 1024;
const MAX_RANKS = 64;

/** A frozen copy with every list present. Throws `bad-flow-class`. */
export function checkedSpec(spec: FlowClassSpec): Required<FlowClassSpec> {
  const { id, description } = spec;
  const isId = (text: unknown): boolean => typeof text === 'string' && ID.test(text);
  const refuse = (problem: string): never => {
    throw new CaravanError('invalid', 'bad-flow-class', `A flow class needs ${problem}.`);
  };
  const list = <T>(items: readonly T[], accepts: (item: T) => boolean, what: string): readonly T[] =>
    Array.isArray(items) && items.every(accepts)
      ? Object.freeze([...new Set(items)])
      : refuse(`a list of ${what}`);

  if (!isId(id)) refuse('an id of 1 to 128 letters, digits, ".", "_" and "-"');
  if (typeof description !== 'string' || description.length > MAX_DESCRIPTION) {
    refuse(`a description of at most ${MAX_DESCRIPTION} characters`);
  }
  const matchFields = list(
    spec.matchFields,
    (field) => MATCH_FIELD_NAMES.includes(field),
    'match fields, such as eth_type',
  );
  const known = Object.keys(USUAL_PRIORITY);
  const actions = list(
    spec.actions,
    (action) => known.includes(action),
    `actions out of ${known.join(', ')}`,
  );
  if (actions.length === 0) refuse('at least one action');
  const above = list(spec.above ?? [], isId, 'class ids to rank above');
  const below = list(spec.below ?? [], isId, 'class ids to rank below');
  if (above.length + below.length > MAX_RANKS) refuse(`at most ${MAX_RANKS} ranks`);
  return { id, description, matchFields, actions, above, below };
}
