import { component, journalQuery, journalRange, pageRows, Type, Web } from '@caravan/sdk';
import { AlertDesk } from './manager.ts';
import { AlertJson, alertJson, Severity, TopicName } from './model.ts';
import { Summary } from './summary.ts';

const ALERTS = '/sdn/v2.0/alerts';
const OneAlert = Type.Object({ alert: AlertJson });
const filters = { topic: Type.Optional(TopicName), sev: Type.Optional(Severity) };

export const routes = component({
  name: 'routes',
  needs: { web: Web, desk: AlertDesk },
  activate({ web, desk }, { now }) {
    const summary = new Summary(desk, now);

    web.route({
      method: 'GET',
      path: ALERTS,
      summary: 'List alerts, newest first',
      query: Type.Object({
        ...filters,
        state: Type.Optional(Type.Boolean({ description: 'True for those not yet acknowledged' })),
        ...journalQuery,
      }),
      reply: Type.Object({ alerts: Type.Array(AlertJson) }),
      async handle({ query }, reply) {
        const filter = {
          topic: query.topic,
          severity: query.sev,
          active: query.state,
          uid: journalRange(query),
        };
        return { alerts: pageRows(await desk.find(filter, query.limit, query.mark), reply).map(alertJson) };
      },
    });
    web.route({
      method: 'GET',
      path: `${ALERTS}/summary`,
      summary: 'Count the active alerts, and list the ten worst',
      reply: Type.Object({
        alert_summary: Type.Object({
          active: Type.Integer(),
          critical: Type.Integer(),
          warning: Type.Integer(),
          info: Type.Integer(),
          top: Type.Array(AlertJson),
        }),
      }),
      async handle() {
        const { CRITICAL: critical, WARNING: warning, INFO: info } = await summary.counts();
        const top = (await summary.top()).map(alertJson);
        return { alert_summary: { active: critical + warning + info, critical, warning, info, top } };
      },
    });
    web.route({
      method: 'GET',
      path: `${ALERTS}/topics`,
      summary: 'List the alert topics',
      query: Type.Object({ org: Type.Optional(Type.String({ description: "Only this app's" })) }),
      reply: Type.Object({
        alert_topics: Type.Array(
          Type.Object({ topic: Type.String(), org: Type.String(), desc: Type.String() }),
        ),
      }),
      handle: ({ query }) => ({
        alert_topics: desk.topics
          .list()
          .filter(({ app }) => query.org === undefined || app === query.org)
          .map(({ name, app, description }) => ({ topic: name, org: app, desc: description })),
      }),
    });
    web.route({
      method: 'POST',
      path: `${ALERTS}/acknowledge`,
      summary: 'Acknowledge every active alert that matches',
      query: Type.Object({ ...filters, start: journalQuery.start, end: journalQuery.end }),
      reply: Type.Object({ acknowledged: Type.Integer() }),
      handle: async ({ query }) => ({
        acknowledged: await desk.acknowledgeAll({
          topic: query.topic,
          severity: query.sev,
          uid: journalRange(query),
        }),
      }),
    });
    web.route({
      method: 'GET',
      path: `${ALERTS}/:uid`,
      summary: 'Get an alert',
      reply: OneAlert,
      handle: async ({ params }) => ({ alert: alertJson(await desk.get(params.uid)) }),
    });
    web.route({
      method: 'PUT',
      path: `${ALERTS}/:uid`,
      summary: 'Acknowledge an alert (state false), or make it active again',
      body: Type.Object({ alert: Type.Object({ state: Type.Boolean() }) }),
      reply: OneAlert,
      handle: async ({ params, body }) => ({
        alert: alertJson(await desk.setActive(params.uid, body.alert.state)),
      }),
    });
  },
});
