import { CaravanError, component, type Static, type SystemInfo, Systems, Type, Web } from '@caravan/sdk';
import { OwnSystem } from './systems.ts';

const SYSTEMS = '/sdn/v2.0/systems';

const System = Type.Object({
  uid: Type.String(),
  version: Type.String(),
  ip: Type.String(),
  role: Type.String({ enum: ['leader', 'member'] }),
  status: Type.String({ enum: ['active', 'suspended', 'unreachable'] }),
  self: Type.Boolean(),
  time: Type.String(),
  core_data_version: Type.Integer({
    description: 'How often the answering controller has changed its own entry',
  }),
  core_data_version_timestamp: Type.String(),
});
const OneSystem = Type.Object({ system: System });

export const systemRoutes = component({
  name: 'system-routes',
  needs: { web: Web, systems: Systems, own: OwnSystem },
  activate({ web, systems, own }, { now }) {
    const json = ({ uid, version, address, role, status }: SystemInfo): Static<typeof System> => ({
      uid,
      version,
      ip: address,
      role,
      status,
      self: uid === own.identity.uid,
      time: new Date(now()).toISOString(),
      core_data_version: own.identity.changes,
      core_data_version_timestamp: new Date(own.identity.changed).toISOString(),
    });
    const get = (uid: string): SystemInfo => {
      const system = systems.list().find((each) => each.uid === uid);
      if (system) return system;
      throw new CaravanError('not-found', 'no-system', `No such system: ${uid}`);
    };

    web.route({
      method: 'GET',
      path: SYSTEMS,
      summary: 'List this controller and the other members of its team',
      query: Type.Object({ ip: Type.Optional(Type.String()) }),
      reply: Type.Object({ systems: Type.Array(System) }),
      handle: ({ query: { ip } }) => ({
        systems: systems
          .list()
          .filter(({ address }) => ip === undefined || address === ip)
          .map(json),
      }),
    });
    web.route({
      method: 'GET',
      path: `${SYSTEMS}/:uid`,
      summary: 'Get a controller',
      reply: OneSystem,
      handle: ({ params }) => ({ system: json(get(params.uid)) }),
    });
    web.route({
      method: 'PUT',
      path: `${SYSTEMS}/:uid`,
      summary: 'Set the address that a standalone controller gives as its own',
      body: Type.Object({ system: Type.Object({ ip: Type.String({ maxLength: 64 }) }) }),
      reply: OneSystem,
      handle({ params, body }) {
        get(params.uid);
        own.setAddress(body.system.ip);
        return { system: json(systems.self) };
      },
    });
  },
});
