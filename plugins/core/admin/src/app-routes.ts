import { Apps, component, type HealthStatus, optional, Rollout, Type, Web } from '@caravan/sdk';
import { ACTIONS, parseAction } from './action.ts';
import { appJson, healthJson } from './app-json.ts';
import { App, AppHealth } from './schemas.ts';

const APPS = '/sdn/v2.0/apps';
const OneApp = Type.Object({ app: App });
const HEALTH_STATUS: Readonly<Record<HealthStatus, number>> = { OK: 200, WARN: 290, CRITICAL: 295 };

export const appRoutes = component({
  name: 'app-routes',
  needs: { web: Web, apps: Apps, rollout: optional(Rollout) },
  activate({ web, apps, rollout }) {
    const everywhere = (): Rollout['apps'] => rollout.current?.apps ?? apps;
    web.route({
      method: 'GET',
      path: APPS,
      summary: 'List the apps',
      reply: Type.Object({ apps: Type.Array(App) }),
      handle: () => ({ apps: apps.list().map(appJson) }),
    });
    web.route({
      method: 'POST',
      path: APPS,
      summary: 'Upload an app zip, which is checked and staged',
      body: 'bytes',
      bodyLimit: apps.limits.packedBytes,
      status: 201,
      reply: OneApp,
      async handle({ body }, reply) {
        const app = await apps.stage(body);
        reply.header('Location', `${APPS}/${encodeURIComponent(app.id)}`);
        return { app: appJson(app) };
      },
    });
    web.route({
      method: 'GET',
      path: `${APPS}/:uid`,
      summary: 'Get an app',
      reply: OneApp,
      handle: ({ params }) => ({ app: appJson(apps.get(params.uid)) }),
    });
    web.route({
      method: 'DELETE',
      path: `${APPS}/:uid`,
      summary: 'Uninstall an app',
      query: Type.Object({
        purge: Type.Boolean({ default: false, description: "Delete the app's data too" }),
      }),
      status: 204,
      handle: ({ params, query }) => everywhere().uninstall(params.uid, { purge: query.purge }),
    });
    web.route({
      method: 'POST',
      path: `${APPS}/:uid/action`,
      summary: `Act on an app: ${ACTIONS.join(', ')}`,
      body: 'text',
      bodyLimit: 1024,
      reply: OneApp,
      otherStatuses: { 204: 'The upload was canceled, and no version of the app is installed' },
      async handle({ params, body }) {
        const app = await everywhere().act(params.uid, parseAction(body));
        return app && { app: appJson(app) };
      },
    });
    web.route({
      method: 'GET',
      path: `${APPS}/:uid/health`,
      summary: "Get an app's health",
      reply: Type.Object({ app: AppHealth }),
      handle: async ({ params }) => ({
        app: healthJson(apps.get(params.uid), await apps.health(params.uid)),
      }),
    });
    web.route({
      method: 'HEAD',
      path: `${APPS}/:uid/health`,
      summary: "Get an app's health as a status",
      status: 200,
      otherStatuses: { 290: 'Warning', 295: 'Critical' },
      async handle({ params }, reply) {
        reply.status(HEALTH_STATUS[(await apps.health(params.uid)).status]);
      },
    });
  },
});
