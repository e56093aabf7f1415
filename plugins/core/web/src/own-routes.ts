import { type Apps, CaravanError, type Host, Type, type Web } from '@caravan/sdk';
import type { Endpoint } from './endpoint.ts';
import { models, openApiDocument } from './openapi.ts';

const Status = Type.Object({ status: Type.String() });
const AnyObject = Type.Object({}, { additionalProperties: true });

export function addProbes(web: Web, host: Host, apps: Apps): void {
  web.route({
    method: 'GET',
    path: '/healthz',
    summary: 'Tell whether the controller is alive',
    access: 'open',
    reply: Status,
    handle: () => ({ status: 'alive' }),
  });
  web.route({
    method: 'GET',
    path: '/readyz',
    summary: 'Tell whether the controller has started and its essential apps work',
    access: 'open',
    reply: Status,
    async handle() {
      if (!host.started)
        throw new CaravanError('unavailable', 'not-ready', 'The controller is starting or stopping.');
      const essential = apps.list().flatMap((app) => (app.essential ? [app.id] : []));
      const health = await Promise.all(essential.map((id) => apps.health(id)));
      const critical = essential.filter((_id, index) => health[index]?.status === 'CRITICAL');
      if (critical.length === 0) return { status: 'ready' };
      // The reasons may name files and servers, and this route is open.
      const message = `Critical: ${critical.join(', ')}. GET /sdn/v2.0/apps/${critical[0]}/health says why.`;
      throw new CaravanError('unavailable', 'not-ready', message, { details: { critical } });
    },
  });
}

export function addDocuments(web: Web, host: Host, endpoints: () => readonly Endpoint[]): void {
  web.route({
    method: 'GET',
    path: '/api/openapi.json',
    summary: 'Describe the routes that are served now',
    access: 'open',
    reply: AnyObject,
    handle: () => openApiDocument(endpoints(), host.version),
  });
  web.route({
    method: 'GET',
    path: '/sdn/v2.0/models',
    summary: 'Get the JSON schema of each envelope key',
    reply: Type.Object({ models: AnyObject }),
    handle: () => ({ models: models(endpoints().filter(({ path }) => path.startsWith('/sdn/'))) }),
  });
}
