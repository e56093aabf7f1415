export type Texts = Readonly<Record<string, Readonly<Record<string, string>>>>;
export type Translate = (key: string, values?: Readonly<Record<string, string | number>>) => string;

/** Tries each preferred language, then that language without its region, then English. */
export function translator(texts: Texts, preferred: readonly string[]): Translate {
  const tables = new Map(Object.entries(texts).map(([tag, table]) => [tag.toLowerCase(), table]));
  const tags = [...preferred.flatMap((tag) => [tag, tag.replace(/-.*/, '')]), 'en'];
  const known = new Map(tags.reverse().flatMap((tag) => Object.entries(tables.get(tag.toLowerCase()) ?? {})));
  return (key, values = {}) =>
    (known.get(key) ?? key).replace(/\{(\w+)\}/g, (whole, name: string) =>
      Object.hasOwn(values, name) ? String(values[name]) : whole,
    );
}
