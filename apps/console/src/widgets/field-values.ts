// Between a field's value and the text that the user edits.
import type { FieldSchema } from '@caravan/sdk/view';

export function choicesOf({ enum: listed, anyOf }: FieldSchema): readonly unknown[] | undefined {
  return listed ?? (anyOf?.every((each) => 'const' in each) ? anyOf.map((each) => each.const) : undefined);
}

export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? JSON.stringify(value, null, 2) : String(value);
}

/** Undefined for a field left empty. Throws what the user should change. */
export function readField(schema: FieldSchema, text: string, required: boolean): unknown {
  const { type = 'string' } = schema;
  if (type === 'boolean') return text === 'true';
  if ((type === 'string' ? text : text.trim()) === '') {
    if (required) throw new Error('Fill this in.');
    return undefined;
  }
  const choices = choicesOf(schema);
  if (choices) return choices.find((choice) => textOf(choice) === text);
  if (type === 'string') return readText(schema, text);
  if (type === 'number' || type === 'integer') return readNumber(schema, Number(text));
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`Write this as JSON, such as ${type === 'array' ? '["a", "b"]' : '{"a": 1}'}.`);
  }
}

function readText({ minLength = 0, maxLength = Infinity, pattern }: FieldSchema, text: string): string {
  if (text.length < minLength) throw new Error(`Use at least ${minLength} characters.`);
  if (text.length > maxLength) throw new Error(`Use at most ${maxLength} characters.`);
  if (pattern && !new RegExp(pattern).test(text)) throw new Error(`This must match ${pattern}`);
  return text;
}

function readNumber({ type, minimum = -Infinity, maximum = Infinity }: FieldSchema, value: number): number {
  if (!Number.isFinite(value)) throw new Error('Enter a number.');
  if (type === 'integer' && !Number.isSafeInteger(value)) throw new Error('Enter a whole number.');
  if (value < minimum) throw new Error(`Enter ${minimum} or more.`);
  if (value > maximum) throw new Error(`Enter ${maximum} or less.`);
  return value;
}
