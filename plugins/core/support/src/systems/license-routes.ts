import { CaravanError, component, Type, Web } from '@caravan/sdk';
import { OwnSystem } from './systems.ts';

const LICENSES = '/sdn/v2.0/licenses';

function noLicense(): never {
  throw new CaravanError('not-found', 'no-license', 'No such license. Caravan needs none.');
}

/** Caravan has no licence keys. These routes tell clients of the original so. */
export const licenseRoutes = component({
  name: 'license-routes',
  needs: { web: Web, own: OwnSystem },
  activate({ web, own }) {
    web.route({
      method: 'GET',
      path: LICENSES,
      summary: 'List the licenses, of which there are none',
      query: Type.Object({ key: Type.Optional(Type.String()) }),
      reply: Type.Object({ licenses: Type.Array(Type.Object({})) }),
      handle: ({ query }) => (query.key === undefined ? { licenses: [] } : noLicense()),
    });
    web.route({
      method: 'GET',
      path: `${LICENSES}/installid`,
      summary: 'Get the install id',
      reply: 'text/plain',
      handle: () => own.identity.installId,
    });

    const refusing = { summary: 'Refuse a call about a license', hidden: true, handle: noLicense };
    web.route({ ...refusing, method: 'GET', path: `${LICENSES}/:serial` });
    web.route({ ...refusing, method: 'POST', path: `${LICENSES}/:serial` });
    web.route({ ...refusing, method: 'POST', path: `${LICENSES}/:serial/action` });
    web.route({
      ...refusing,
      method: 'POST',
      path: LICENSES,
      handle() {
        throw new CaravanError('invalid', 'no-licensing', 'Caravan needs no license keys, and takes none.');
      },
    });
  },
});
