import type { TSchema } from '@caravan/sdk';
import type { ErrorObject } from 'ajv';

/** Fills in defaults, and says what is wrong with the value, if anything is. */
export type Validator = (value: unknown) => string | undefined;

/**
 * Each schema gets its own Ajv, because Ajv keeps all that it has compiled and a shared one would pin every
 * old revision of every app. It is loaded on first use, to keep start-up short.
 */
export async function compileValidator(schema: TSchema, subject: 'body' | 'query'): Promise<Validator> {
  const [{ default: Ajv }, { default: addFormats }] = await Promise.all([
    import('ajv'),
    import('ajv-formats'),
  ]);
  const ajv = new Ajv({
    meta: false,
    validateSchema: false,
    strict: false,
    strictNumbers: true,
    logger: false,
    useDefaults: true,
    coerceTypes: subject === 'query' && 'array',
  });
  addFormats(ajv);
  const validate = ajv.compile(schema);
  return (value) => (validate(value) ? undefined : explain(validate.errors ?? [], subject));
}

/** A union reports every branch; the one that got deepest is most likely the one that was meant. */
function explain(errors: readonly ErrorObject[], subject: string): string {
  const depth = (error: ErrorObject): number => error.instancePath.split('/').length;
  const deepest = errors.reduce((best, error) => (depth(error) > depth(best) ? error : best));
  const here = errors.filter((error) => error.instancePath === deepest.instancePath);
  const wishes = new Set(here.filter(({ keyword }) => keyword !== 'anyOf').map(wishOf));
  const place = deepest.instancePath.slice(1).replaceAll('/', '.') || `the ${subject}`;
  return `${place} must ${[...wishes].join(' or ')}`;
}

function wishOf({ keyword, params, message = 'be valid' }: ErrorObject): string {
  if (keyword === 'const') return `be ${JSON.stringify(params.allowedValue)}`;
  if (keyword === 'enum') return `be one of ${JSON.stringify(params.allowedValues)}`;
  if (keyword === 'additionalProperties') return `not have the key "${params.additionalProperty}"`;
  return message.replace(/^must /, '').replace('NOT', 'not');
}
