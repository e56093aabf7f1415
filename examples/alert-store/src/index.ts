import { randomUUID } from 'node:crypto';
import { CaravanError, component, type RowOf, Store, Type, Web } from '@caravan/sdk';
import { Alert, Severity, Topic } from './alert.ts';

const ALERTS = '/sdn/alertstore/v1.0/alerts';
const Time = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });
const Paging = {
  limit: Type.Integer({ minimum: 1, maximum: 1000, default: 100 }),
  mark: Type.Optional(Type.String()),
};
const AlertPage = Type.Object({ rows: Type.Array(Alert.fields), next: Type.Optional(Type.String()) });
const OneAlert = Type.Object({ alert: Alert.fields });
const Count = Type.Object({ count: Type.Integer() });

export default component({
  name: 'alerts',
  needs: { store: Store, web: Web },
  async activate({ store, web }, context) {
    // This creates the entity, or migrates it after an upgrade.
    const alerts = await store.open(Alert);

    async function existing(id: string): Promise<RowOf<typeof Alert>> {
      const alert = await alerts.get(id);
      if (!alert) throw new CaravanError('not-found', 'no-such-alert', 'There is no alert with that id.');
      return alert;
    }

    web.route({
      method: 'POST',
      path: ALERTS,
      summary: 'Add alerts: all of them or none',
      status: 201,
      body: Type.Object({
        alerts: Type.Array(
          Type.Object({
            topic: Topic,
            severity: Severity,
            text: Alert.fields.properties.text,
            time: Type.Optional(Time),
          }),
          { maxItems: 1000 },
        ),
      }),
      reply: AlertPage,
      async handle({ body }) {
        const rows = body.alerts.map(({ topic, severity, text, time = context.now() }) => ({
          id: randomUUID(),
          topic,
          severity,
          text,
          time,
          acknowledged: false,
        }));
        await alerts.batch(rows.map((put) => ({ put })));
        return { rows };
      },
    });

    web.route({
      method: 'GET',
      path: ALERTS,
      summary: 'List alerts, newest first; pass a page\'s "next" as the mark of the page after',
      query: Type.Object({
        severity: Type.Optional(Type.Array(Severity)),
        from: Type.Optional(Time),
        to: Type.Optional(Time),
        ...Paging,
      }),
      reply: AlertPage,
      handle: ({ query: { severity, from, to, limit, mark } }) =>
        alerts.find({
          where: { severity: severity && { in: severity }, time: { gte: from, lt: to } },
          sort: 'time',
          descending: true,
          limit,
          mark,
        }),
    });

    web.route({
      method: 'GET',
      path: `${ALERTS}/search`,
      summary: 'List the alerts whose topic starts with some text',
      query: Type.Object({ topic: Topic, ...Paging }),
      reply: AlertPage,
      handle: ({ query: { topic, limit, mark } }) =>
        alerts.find({ where: { topic: { startsWith: topic } }, limit, mark }),
    });

    web.route({
      method: 'GET',
      path: `${ALERTS}/count`,
      summary: 'Count alerts',
      query: Type.Object({ severity: Type.Optional(Severity) }),
      reply: Count,
      handle: async ({ query }) => ({ count: await alerts.count({ severity: query.severity }) }),
    });

    web.route({
      method: 'GET',
      path: `${ALERTS}/:id`,
      summary: 'Get one alert',
      reply: OneAlert,
      handle: async ({ params }) => ({ alert: await existing(params.id) }),
    });

    web.route({
      method: 'POST',
      path: `${ALERTS}/:id/acknowledge`,
      summary: 'Acknowledge an alert',
      reply: OneAlert,
      async handle({ params }) {
        const alert = { ...(await existing(params.id)), acknowledged: true };
        await alerts.put(alert);
        return { alert };
      },
    });

    web.route({
      method: 'DELETE',
      path: `${ALERTS}/:id`,
      summary: 'Delete an alert',
      handle: ({ params }) => alerts.delete(params.id),
    });

    web.route({
      method: 'DELETE',
      path: ALERTS,
      summary: 'Delete the alerts from before a time',
      query: Type.Object({ before: Time }),
      reply: Count,
      async handle({ query }) {
        let count = 0;
        let mark: string | undefined;
        do {
          const page = await alerts.find({ where: { time: { lt: query.before } }, limit: 500, mark });
          await alerts.batch(page.rows.map(({ id }) => ({ delete: id })));
          count += page.rows.length;
          mark = page.next;
        } while (mark);
        return { count };
      },
    });
  },
});
