// What groups and meters have in common.
import { badValue } from './refusals.ts';
import type { Fields } from './structure.ts';
import { type Form, word } from './values.ts';

export type EntryCommand = 'add' | 'modify' | 'delete';

/** What a statistics reply adds. hp-sdn-client sends some of it with every group. */
export const STATISTICS_KEYS = ['packet_count', 'byte_count', 'duration_sec', 'duration_nsec', 'owner'];

/** With `idInPath` the request changes that entry, whatever its `command` says. */
export function readHead(fields: Fields, form: Form<number>, idInPath?: number): [EntryCommand, number] {
  const command = fields.optional('command', word('add', 'modify', 'delete'));
  if (idInPath === undefined) return [command ?? 'add', fields.required('id', form.read)];
  const id = fields.optional('id', form.read) ?? idInPath;
  if (id !== idInPath) throw badValue(`${fields.path}.id`, `the body says ${id}, but the URL ${idInPath}.`);
  return ['modify', id];
}
