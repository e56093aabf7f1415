import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Readable, Transform } from 'node:stream';
import { CaravanError, messageOf, type TSchema } from '@caravan/sdk';
import secureJson from 'secure-json-parse';
import { withoutLoss } from './exact-json.ts';
import type { Validator } from './validator.ts';

/** The request's body, which fails once it passes `limit` or is cut off. */
export function openBody(request: IncomingMessage, response: ServerResponse, limit: number): Readable {
  const tooLarge = (): CaravanError =>
    new CaravanError(
      'too-large',
      'body-too-large',
      `The body is over this route's limit of ${limit} bytes.`,
      {
        details: { limit },
      },
    );
  if (Number(request.headers['content-length']) > limit) throw tooLarge();
  if (request.headers.expect) response.writeContinue();

  let size = 0;
  const body = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      size += chunk.length;
      done(size > limit ? tooLarge() : null, chunk);
    },
  });
  const cutOff = (): void => {
    if (!request.readableEnded)
      body.destroy(new CaravanError('invalid', 'body-cut-off', 'The body was cut off.'));
  };
  // A handler that has stopped reading has no listener left, and a client must not be able to crash it.
  body.on('error', () => {});
  // Many clients read no reply until they have sent everything, so the rest is read and dropped.
  body.once('close', () => request.unpipe(body).resume());
  response.once('close', cutOff);
  if (request.destroyed) cutOff();
  return request.pipe(body);
}

export async function collect(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of body) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** UTF-8, or UTF-16 as Windows shells write it. A byte-order mark is dropped. */
export function decodeText(bytes: Buffer, errorPrefix = 'Invalid text'): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new CaravanError(
      'invalid',
      'bad-encoding',
      `${errorPrefix}: the body is not UTF-8. Save it as UTF-8.`,
    );
  }
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

export function isOptional(schema: TSchema): boolean {
  return Symbol.for('TypeBox.Optional') in schema;
}

// Existing clients recognise this error by these words.
const INVALID_JSON = 'Invalid JSON format';

export function parseJson(bytes: Buffer, schema: TSchema, validate: Validator, exact = false): unknown {
  const refuse = (problem: string): never => {
    throw new CaravanError('invalid', 'invalid-json', `${INVALID_JSON}: ${problem}.`);
  };
  const text = decodeText(bytes, INVALID_JSON);
  if (text.trim() === '') return isOptional(schema) ? undefined : refuse('the body is empty');
  let value: unknown;
  try {
    value = secureJson.parse(text);
    if (exact) value = JSON.parse(withoutLoss(text));
  } catch (error) {
    // V8 quotes the text around the fault, which may be a password.
    refuse(messageOf(error).replace(/, (\.\.\.)?".* is not valid JSON$/s, ''));
  }
  const problem = validate(value);
  return problem ? refuse(problem) : value;
}
