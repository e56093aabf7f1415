import { MATCH_FIELD_NAMES, type Masked, type Match, type MatchFieldName } from '@caravan/sdk';
import { EXTENSION_FORM, FIELD_FORMS, type FieldForm } from './match-fields.ts';
import { badShape, badValue, pathTo, unknownKey } from './refusals.ts';
import { entriesOf, type JsonObject, listOf, type Read } from './structure.ts';
import { hex64 } from './values.ts';

interface GivenField {
  readonly name: string;
  readonly value: unknown;
  readonly path: string;
}

function formOf(name: string): FieldForm | undefined {
  if (Object.hasOwn(FIELD_FORMS, name)) return FIELD_FORMS[name as MatchFieldName];
  return /^oxm_[\da-f_]{7,16}$/.test(name) ? EXTENSION_FORM : undefined;
}

/** The mask stands beside the value, or in it after a slash. */
function readValue(form: FieldForm, json: unknown, maskBeside: unknown, path: string): unknown {
  const slash = typeof json === 'string' ? json.indexOf('/') : -1;
  if (slash >= 0 && maskBeside !== undefined) throw badValue(path, 'give a prefix or a mask, not both.');
  const [value, mask] =
    slash < 0 ? [json, maskBeside] : [String(json).slice(0, slash), String(json).slice(slash + 1)];
  if (mask === undefined) return form.value.read(value, path);
  const maskPath = `${path}.mask`;
  if (form.mask)
    return {
      value: (form.maskedValue ?? form.value).read(value, path),
      mask: form.mask.read(mask, maskPath),
    };
  const allBits = BigInt(form.allBits ?? 0);
  if (allBits && (hex64.read(mask, maskPath) & allBits) === allBits) return form.value.read(value, path);
  throw badValue(path, 'OpenFlow allows no mask on this field.');
}

/** One object of a match, or of a `set_field`: a field with its mask, or several fields without. */
export const readFields: Read<GivenField[]> = (json, path) => {
  const entries = entriesOf(json, path);
  const mask = entries.get('mask') ?? undefined;
  entries.delete('mask');
  const forms = [...entries].map(([key, value]) => {
    // hp-sdn-client misspells this field.
    const name = key === 'pbb_isisd' ? 'pbb_isid' : key;
    const form = formOf(name);
    if (!form) throw unknownKey(path, name, [...MATCH_FIELD_NAMES, 'mask']);
    return { name, form, value, path: pathTo(path, name) };
  });
  if (mask !== undefined && forms.length !== 1)
    throw badShape(pathTo(path, 'mask'), 'a mask belongs in an object with exactly one field.');
  return forms.map(({ name, form, value, path }) => ({
    name,
    path,
    value: readValue(form, value, mask, path),
  }));
};

export const readMatch: Read<Match> = (json, path) => {
  const match: JsonObject = {};
  for (const field of listOf(readFields)(json, path).flat()) {
    if (field.name in match) throw badShape(field.path, 'given twice. A match has one value for a field.');
    match[field.name] = field.value;
  }
  return match as Match;
};

export function fieldJson(name: string, given: unknown): JsonObject {
  const form = formOf(name) ?? EXTENSION_FORM;
  const { value, mask } = given as Partial<Masked<unknown>>;
  if (!form.mask || mask === undefined) return { [name]: form.value.write(given) };
  return { [name]: (form.maskedValue ?? form.value).write(value), mask: form.mask.write(mask) };
}

export function matchJson(match: Match = {}): JsonObject[] {
  return Object.entries(match).map(([name, value]) => fieldJson(name, value));
}
