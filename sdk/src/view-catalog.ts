// The file that lists an app's views. The build tool writes it, and the controller reads it.

export const VIEW_CATALOG = 'views/views.json';
const FORMAT = 1;
const MAX_VIEWS = 50;
const MAX_LABEL = 100;
const MAX_BYTES = 1024 * 1024;
const VIEW_KEYS = ['id', 'title', 'group', 'hidden'];

export interface ViewEntry {
  readonly id: string;
  /** A key of the app's texts, or the text itself. So is `group`. */
  readonly title: string;
  readonly group?: string;
  /** Reached by links only. */
  readonly hidden?: boolean;
}

export interface ViewCatalog {
  readonly version: number;
  readonly views: readonly ViewEntry[];
  /** By language tag, then by key. */
  readonly texts: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isLabel = (value: unknown): value is string =>
  typeof value === 'string' && value.trim() !== '' && value.length <= MAX_LABEL;

function check(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new Error(problem);
}

/** Throws an error that says what to change. */
export function checkViewCatalog(value: unknown): ViewCatalog {
  check(isObject(value), 'It must be an object with "views".');
  const { version = FORMAT, views, texts = {} } = value;
  check(version === FORMAT, `Its "version" is ${JSON.stringify(version)}; this Caravan reads ${FORMAT}.`);
  check(JSON.stringify(value).length <= MAX_BYTES, 'With its texts, it may hold up to 1 MiB.');
  check(Array.isArray(views) && views.length <= MAX_VIEWS, `"views" must list up to ${MAX_VIEWS} views.`);
  const entries = views.map(checkEntry);
  const repeated = entries.find(({ id }, index) => entries.findIndex((each) => each.id === id) < index);
  check(!repeated, `The view "${repeated?.id}" is listed twice.`);
  check(isObject(texts), '"texts" must be an object of languages.');
  for (const [language, table] of Object.entries(texts)) {
    check(/^[a-z]{2,3}(-\w{2,8})*$/i.test(language), `"${language}" is not a language tag such as "pt-BR".`);
    check(
      isObject(table) && Object.values(table).every((text) => typeof text === 'string'),
      `The texts for "${language}" must be an object of strings.`,
    );
  }
  return { version, views: entries, texts: texts as ViewCatalog['texts'] };
}

function checkEntry(entry: unknown, index: number): ViewEntry {
  const name = `View ${index + 1}`;
  check(isObject(entry), `${name} must be an object with "id" and "title".`);
  const { id, title, group, hidden } = entry;
  const unknown = Object.keys(entry).find((key) => !VIEW_KEYS.includes(key));
  check(unknown === undefined, `${name} has "${unknown}". The keys are ${VIEW_KEYS.join(', ')}.`);
  check(
    typeof id === 'string' && /^[a-z][a-z0-9-]{0,63}$/.test(id),
    `${name} needs an "id" of up to 64 lower-case letters, digits and "-", starting with a letter.`,
  );
  check(isLabel(title), `${name} needs a "title" of up to ${MAX_LABEL} characters.`);
  check(
    group === undefined || isLabel(group),
    `${name}: "group" is a text of up to ${MAX_LABEL} characters.`,
  );
  check(hidden === undefined || typeof hidden === 'boolean', `${name}: "hidden" is true or false.`);
  return { id, title, group, hidden };
}
