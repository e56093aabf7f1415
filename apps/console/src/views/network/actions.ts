import { confirm } from '../../widgets/index.ts';

/** Does something that cannot be undone, once the user has agreed. The title's first word is the button. */
export async function ifConfirmed(
  title: string,
  message: string,
  work: () => Promise<unknown>,
): Promise<void> {
  if (await confirm({ title, message, action: title.split(' ')[0] ?? title, danger: true })) await work();
}

/** The items of a list that was typed with commas, spaces or lines between them. */
export const itemsOf = (text = ''): string[] => text.split(/[\s,]+/).filter(Boolean);
