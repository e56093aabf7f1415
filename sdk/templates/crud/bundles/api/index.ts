import { type Page, token } from '@caravan/sdk';
import type { $Subject$Fields, $Subject$Record } from '$id$.model';

/** An unknown id throws `not-found`, and a name that is taken `conflict`. */
export interface $Subject$Service {
  /** By name. `mark` is the `next` of the page before. */
  list(paging: { readonly limit?: number; readonly mark?: string }): Promise<Page<$Subject$Record>>;
  get(id: string): Promise<$Subject$Record>;
  create(fields: $Subject$Fields): Promise<$Subject$Record>;
  update(id: string, fields: $Subject$Fields): Promise<$Subject$Record>;
  remove(id: string): Promise<void>;
}

export const $Subject$Service = token<$Subject$Service>('$id$.$subjects$');
