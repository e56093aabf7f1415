import { token } from '@caravan/kernel/model';

/** Provide one to add an entry to `GET /sdn/v2.0/support`, which every user who has logged in can read. */
export interface SupportContributor {
  /** Short, such as `alert`. */
  readonly id: string;
  readonly title: string;
  /** Up to 1,000 lines, within 5 s. A failure is shown in their place. */
  content(): readonly string[] | Promise<readonly string[]>;
}

export const SupportContributor = token<SupportContributor>('caravan.support-contributor');
