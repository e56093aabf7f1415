import { type Alert, type AlertSeverity, entity, type Static, Type } from '@caravan/sdk';

/** Worst first. */
export const SEVERITIES: readonly AlertSeverity[] = ['CRITICAL', 'WARNING', 'INFO'];
export const Severity = Type.Union([Type.Literal('CRITICAL'), Type.Literal('WARNING'), Type.Literal('INFO')]);
export const TOPIC_NAME = /^[A-Za-z0-9_.-]{1,100}$/;
export const TopicName = Type.String({ pattern: TOPIC_NAME.source });

export const AlertRows = entity({
  name: 'alert',
  version: 1,
  key: 'uid',
  fields: Type.Object({
    uid: Type.String(),
    systemUid: Type.String(),
    topic: Type.String(),
    app: Type.String(),
    time: Type.Number(),
    severity: Severity,
    active: Type.Boolean(),
    description: Type.String(),
    subject: Type.Optional(Type.String()),
    repeats: Type.Integer(),
  }),
  indexes: {
    byState: { equal: ['active', 'severity'] },
    byTopic: { equal: ['topic', 'active', 'severity'] },
  },
});

export const AlertJson = Type.Object({
  uid: Type.String(),
  system_uid: Type.String(),
  topic: Type.String(),
  org: Type.String({ description: 'The app that raised it' }),
  ts: Type.String(),
  sev: Severity,
  state: Type.Boolean({ description: 'True until it is acknowledged' }),
  desc: Type.String(),
  subject: Type.Optional(Type.String()),
  repeats: Type.Integer({ description: 'How many equal alerts were folded into this one' }),
});

export function alertJson(alert: Alert): Static<typeof AlertJson> {
  return {
    uid: alert.uid,
    system_uid: alert.systemUid,
    topic: alert.topic,
    org: alert.app,
    ts: new Date(alert.time).toISOString(),
    sev: alert.severity,
    state: alert.active,
    desc: alert.description,
    subject: alert.subject,
    repeats: alert.repeats,
  };
}
