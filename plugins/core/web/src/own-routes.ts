import { type Host, Type, type Web } from '@caravan/sdk';
import type { Endpoint } from './endpoint.ts';
import { models, openApiDocument } from './openapi.ts';
import type { CheckReady } from './readiness.ts';

const Status = Type.Object({ status: Type.String() });
const AnyObject = Type.Object({}, { additionalProperties: true });

export function addProbes(web: Web, checkReady: CheckReady): void {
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
      await checkReady();
      return { status: 'ready' };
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
