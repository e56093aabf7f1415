import { type AuditRecord, component, type Static, Type, Web } from '@caravan/sdk';
import { TopicName } from '../model.ts';
import type { Listener, LiveListener } from './listeners.ts';
import { WebhookListeners } from './webhooks.ts';

const LISTENERS = '/sdn/v2.0/alerts/listeners';

const Callback = Type.Object({
  topics: Type.Array(TopicName, { minItems: 1, maxItems: 100 }),
  uri: Type.String({ maxLength: 2048, description: 'An http:// or https:// URL' }),
});
const body = Type.Object({
  alert_topic_listener: Type.Object({
    app_id: Type.Optional(Type.String({ maxLength: 255 })),
    name: Type.Optional(Type.String({ maxLength: 255 })),
    callbacks: Type.Array(Callback, { minItems: 1, maxItems: 10 }),
  }),
});
const ListenerJson = Type.Object({
  uid: Type.String(),
  app_id: Type.String(),
  name: Type.String(),
  callbacks: Type.Array(
    Type.Object({
      ...Callback.properties,
      delivery: Type.Object({
        queued: Type.Integer(),
        delivered: Type.Integer(),
        failed: Type.Integer(),
        dropped: Type.Integer(),
        error: Type.Optional(Type.String()),
      }),
    }),
  ),
});
const reply = Type.Object({ alert_topic_listener: ListenerJson });

function listenerJson({ uid, appId, name, callbacks, couriers }: LiveListener): Static<typeof ListenerJson> {
  return {
    uid,
    app_id: appId,
    name,
    callbacks: callbacks.map(({ topics, uri }) => {
      const { queued = 0, delivered = 0, failed = 0, dropped = 0, error } = couriers.get(uri) ?? {};
      return { topics, uri, delivery: { queued, delivered, failed, dropped, error } };
    }),
  };
}

function draftOf({
  alert_topic_listener: { app_id = '', name = '', callbacks },
}: Static<typeof body>): Omit<Listener, 'uid'> {
  return { appId: app_id, name, callbacks: callbacks.map(({ topics, uri }) => ({ topics, uri })) };
}

/** The path of a webhook is often its secret. */
function audit(request: { body: Static<typeof body> }): Partial<AuditRecord> {
  const { name, callbacks } = draftOf(request.body);
  return {
    data: { name, callbacks: callbacks.map(({ topics, uri }) => ({ topics, host: new URL(uri).host })) },
  };
}

export const webhookRoutes = component({
  name: 'webhook-routes',
  needs: { web: Web, listeners: WebhookListeners },
  activate({ web, listeners }) {
    web.route({
      method: 'GET',
      path: LISTENERS,
      summary: 'List the webhook listeners',
      access: 'admin',
      reply: Type.Object({ alert_topic_listeners: Type.Array(ListenerJson) }),
      handle: () => ({ alert_topic_listeners: listeners.list().map(listenerJson) }),
    });
    web.route({
      method: 'POST',
      path: LISTENERS,
      summary: 'Have the alerts of some topics posted to a URL',
      body,
      status: 201,
      reply,
      audit,
      async handle(request, response) {
        const listener = await listeners.add(draftOf(request.body));
        response.header('Location', `${LISTENERS}/${listener.uid}`);
        return { alert_topic_listener: listenerJson(listener) };
      },
    });
    web.route({
      method: 'GET',
      path: `${LISTENERS}/:uid`,
      summary: 'Get a webhook listener',
      access: 'admin',
      reply,
      handle: ({ params }) => ({ alert_topic_listener: listenerJson(listeners.get(params.uid)) }),
    });
    web.route({
      method: 'PUT',
      path: `${LISTENERS}/:uid`,
      summary: 'Replace a webhook listener',
      body,
      reply,
      audit,
      handle: async (request) => ({
        alert_topic_listener: listenerJson(
          await listeners.replace(request.params.uid, draftOf(request.body)),
        ),
      }),
    });
    web.route({
      method: 'DELETE',
      path: `${LISTENERS}/:uid`,
      summary: 'Delete a webhook listener',
      status: 204,
      handle: ({ params }) => listeners.remove(params.uid),
    });
  },
});
