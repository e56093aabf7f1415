import { entity, Type } from '@caravan/sdk';

export const Severity = Type.Union([Type.Literal('info'), Type.Literal('warning'), Type.Literal('critical')]);
export const Topic = Type.String({ pattern: '^[\\w./-]{1,100}$' });

/** The same declaration serves on SQLite and on Cassandra. */
export const Alert = entity({
  name: 'alert',
  version: 2,
  key: 'id',
  fields: Type.Object({
    id: Type.String(),
    topic: Topic,
    severity: Severity,
    text: Type.String({ maxLength: 2000 }),
    time: Type.Integer({ minimum: 0 }),
    acknowledged: Type.Boolean(),
  }),
  // One index for each question that the routes ask. The store refuses any other question.
  indexes: {
    byTime: { sort: 'time' },
    bySeverity: { equal: ['severity'], sort: 'time' },
    byTopic: { sort: 'topic' },
  },
  // Version 1 had a flag where there is now a severity.
  migrations: { 2: ({ urgent, ...row }) => ({ ...row, severity: urgent ? 'critical' : 'info' }) },
});
