import { messageOf } from '../model/errors.ts';
import { refusal } from './files.ts';

/** Reads UTF-8 or UTF-16 as editors save it, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, name: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw refusal('bad-encoding', `${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

export function parseJson(bytes: Uint8Array, name: string): unknown {
  const text = decodeText(bytes, name);
  try {
    return JSON.parse(text);
  } catch (error) {
    const problem = messageOf(error).replace(/\s+/g, ' ');
    const position = /at position (\d+)/.exec(problem)?.[1];
    const line = position ? `, line ${text.slice(0, Number(position)).split('\n').length},` : '';
    throw refusal(
      'bad-json',
      `${name}${line} is not valid JSON: ${problem}. JSON takes double quotes, and no comments or trailing commas.`,
    );
  }
}
