import { readFile } from 'node:fs/promises';
import { type Static, Type } from '@caravan/sdk';
import { saveJson } from './files.ts';

const FORMAT = 1;

export const Progress = Type.Object({
  status: Type.Union([
    Type.Literal('NONE'),
    Type.Literal('IN_PROGRESS'),
    Type.Literal('SUCCESS'),
    Type.Literal('FAILED'),
  ]),
  /** While in progress. */
  step: Type.Optional(Type.String()),
  done: Type.Optional(Type.Integer()),
  total: Type.Optional(Type.Integer()),
  /** Once it has ended. */
  message: Type.Optional(Type.String()),
  time: Type.Optional(Type.String()),
});
export type Progress = Static<typeof Progress>;

export interface Outcome extends Progress {
  /** Who asked for a restore, until that is in the restored audit log. */
  readonly unaudited?: { readonly user: string; readonly origin: string };
}

export async function readOutcome(file: string): Promise<Outcome> {
  // It is only a report, so one that cannot be read counts as none.
  const { format, outcome } = await readFile(file, 'utf8')
    .then((text) => ({ ...JSON.parse(text) }))
    .catch(() => ({}));
  return format === FORMAT ? outcome : { status: 'NONE' };
}

export function saveOutcome(file: string, outcome: Outcome): Promise<void> {
  return saveJson(file, { format: FORMAT, outcome });
}
