import { CaravanError } from '@caravan/kernel/model';

export interface Naming {
  readonly id: string;
  /** What the app keeps, in the singular, such as `access point`. Default `item`. */
  readonly subject?: string;
  /** A short name `x` for `/sdn/x/v1.0/<subjects>`, or the collection's whole path. Default: the id's last part. */
  readonly restPath?: string;
}

const SUBJECT = /^(?=.{1,40}$)[a-z][a-z\d]*([ _-][a-z\d]+)*$/i;
const SHORT_NAME = /^(?!v\d)\w[\w-]{0,99}$/;
const WHOLE_PATH = /^(?=.{1,200}$)\/sdn\/(?!v\d)\w[\w-]*(\/\w[\w.-]*){2,}$/;

/** The values of a template's `$placeholders$`. They go into source code, so each is held to a safe alphabet. */
export function placeholdersOf({ id, subject = 'item', restPath }: Naming): Map<string, string> {
  if (!SUBJECT.test(subject)) {
    const message = `The subject ${JSON.stringify(subject)} must be up to 40 ASCII letters, digits and spaces, starting with a letter, as in "access point". It names types and JSON keys.`;
    throw new CaravanError('invalid', 'bad-subject', message);
  }
  const words = subject
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[ _-]/);
  const one = words.join(' ');
  const many = pluralOf(one);
  return new Map([
    ['id', id],
    ['Subject', words.map(capitalised).join('')],
    ['subject', words.join('_')],
    ['subjects', many.replaceAll(' ', '_')],
    ['words', one],
    ['plural', many],
    ['Plural', capitalised(many)],
    ['path', collectionPath(restPath ?? shortNameOf(id), many.replaceAll(' ', '-'))],
  ]);
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function pluralOf(noun: string): string {
  if (/[^aeiou]y$/.test(noun)) return `${noun.slice(0, -1)}ies`;
  return /(s|x|z|ch|sh)$/.test(noun) ? `${noun}es` : `${noun}s`;
}

function shortNameOf(id: string): string {
  return id.split('.').findLast((part) => SHORT_NAME.test(part)) ?? 'app';
}

function collectionPath(given: string, collection: string): string {
  if (SHORT_NAME.test(given)) return `/sdn/${given}/v1.0/${collection}`;
  if (WHOLE_PATH.test(given)) return given;
  const message = `The REST path ${JSON.stringify(given)} must be a short name such as "wifi", or a whole path such as "/sdn/wifi/v1.0/${collection}". /sdn/v2.0 is the controller's own.`;
  throw new CaravanError('invalid', 'bad-rest-path', message);
}
