/** What a topic or a job may be called, as a pattern's source. */
export const NAME = '[A-Za-z0-9_.-]{1,100}';
export const NAME_RULE = 'Use up to 100 letters, digits, "_", "." and "-".';

const WHOLE_NAME = new RegExp(`^${NAME}$`);

export function isName(name: unknown): boolean {
  return typeof name === 'string' && WHOLE_NAME.test(name);
}
