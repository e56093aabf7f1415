import { type AuditRecord, entity, type RowOf, Type, type Where, withoutSecrets } from '@caravan/sdk';

export const MAX_NAME = 200;
const MAX_DESCRIPTION = 2000;
const MAX_DATA = 8192;

const OUTCOMES = ['success', 'refused', 'failed'] as const;
export const Outcome = Type.Union([Type.Literal('success'), Type.Literal('refused'), Type.Literal('failed')]);

export const Entries = entity({
  name: 'audit',
  version: 1,
  key: 'uid',
  fields: Type.Object({
    uid: Type.String(),
    systemUid: Type.String(),
    time: Type.Number(),
    user: Type.String(),
    origin: Type.String(),
    activity: Type.String(),
    outcome: Outcome,
    description: Type.String(),
    data: Type.String(),
  }),
  indexes: {
    byOutcome: { equal: ['outcome'] },
    byUser: { equal: ['user', 'outcome'] },
    byActivity: { equal: ['activity', 'outcome'] },
    byBoth: { equal: ['user', 'activity', 'outcome'] },
  },
});

export type Entry = RowOf<typeof Entries>;

/** Widens a filter to the fields of an index. */
export function whereOf(
  { user, activity, outcome }: Partial<Pick<Entry, 'user' | 'activity' | 'outcome'>>,
  uid: Where<Entry>['uid'],
): Where<Entry> {
  if (user === undefined && activity === undefined) return { outcome, uid };
  return { user, activity, outcome: outcome ?? { in: OUTCOMES }, uid };
}

/** Cuts rather than refuses, so that no input can keep a deed out of the log. */
export function contentOf(record: AuditRecord, app: string): Omit<Entry, 'uid' | 'systemUid' | 'time'> {
  return {
    user: cut(record.user ?? app, MAX_NAME),
    origin: cut(record.origin ?? app, MAX_NAME),
    activity: cut(record.activity, MAX_NAME),
    outcome: OUTCOMES.find((each) => each === record.outcome) ?? 'success',
    description: cut(withoutSecrets(String(record.description)), MAX_DESCRIPTION),
    data: cut(JSON.stringify(withoutSecrets(record.data)) ?? '', MAX_DATA),
  };
}

function cut(value: string, length: number): string {
  const text = String(value);
  // The round trip mends halves of surrogate pairs, which an index refuses.
  return Buffer.from(text.length > length ? `${text.slice(0, length - 1)}…` : text).toString();
}
