import {
  type ActionClass,
  type FlowClass,
  type FlowClassSpec,
  MATCH_FIELD_NAMES,
  type Static,
  Type,
} from '@caravan/sdk';
import { Envelope } from './envelope.ts';
import { badValue } from './refusals.ts';
import { Owner, Words } from './schemas.ts';
import { Fields, listOf, type Read } from './structure.ts';
import { hexText, word } from './values.ts';

const MAX_TEXT = 1024;

const INPUTS = {
  id: 'Required. Up to 128 letters, digits, dots, dashes and underscores.',
  password: 'Required. Removing the class takes it again.',
  description: 'What its flows are for.',
  match_fields: 'Required. The fields that its flows may match on, such as ETH_TYPE.',
  actions: 'Required. Some of STEAL, DROP, PROCESS, COPY and FORWARD.',
  lower_ids: 'The classes that it overrides.',
  higher_ids: 'The classes that override it.',
};

export const classEnvelope = new Envelope(
  'class',
  INPUTS,
  { id: 'block', password: 'change-me', match_fields: ['ETH_SRC'], actions: ['DROP'] },
  'classes',
);

// The value is not quoted, since it may be a password.
const readText: Read<string> = (json, path) => {
  if (typeof json === 'string' && json.length <= MAX_TEXT) return json;
  throw badValue(path, `expected a string of at most ${MAX_TEXT} characters.`);
};

const readActionClass: Read<ActionClass> = (json, path) =>
  word('steal', 'drop', 'process', 'copy', 'forward')(json, path).toUpperCase() as ActionClass;

export const readClass: Read<{ readonly spec: FlowClassSpec; readonly password: string }> = (json, path) => {
  const fields = new Fields(json, path, Object.keys(INPUTS));
  const spec = {
    id: fields.required('id', readText),
    description: fields.optional('description', readText) ?? '',
    matchFields: fields.required('match_fields', listOf(word(...MATCH_FIELD_NAMES))),
    actions: fields.required('actions', listOf(readActionClass)),
    above: fields.optional('lower_ids', listOf(readText)),
    below: fields.optional('higher_ids', listOf(readText)),
  };
  return { spec, password: fields.required('password', readText) };
};

export const ClassJson = Type.Object({
  id: Type.String(),
  description: Type.String(),
  owner: Owner,
  priority: Type.Integer({ description: 'The priority to give its flows.' }),
  actual_priority: Type.Integer({ description: 'The priority that they have on a switch.' }),
  base_cookie: Type.String({ description: "The top 16 bits of its flows' cookies, in hex." }),
  lower_ids: Words,
  higher_ids: Words,
  match_fields: Words,
  actions: Words,
});

export function classJson(flowClass: FlowClass): Static<typeof ClassJson> {
  const { id, description, owner, priority } = flowClass;
  return {
    id,
    description,
    owner,
    priority,
    actual_priority: priority,
    base_cookie: hexText(flowClass.baseCookie),
    lower_ids: [...flowClass.above],
    higher_ids: [...flowClass.below],
    match_fields: flowClass.matchFields.map((name) => name.toUpperCase()),
    actions: [...flowClass.actions],
  };
}
