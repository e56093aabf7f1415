import { component, Type, Web, Wiring } from '@caravan/sdk';
import { Cause, Component } from './schemas.ts';

export const wiringRoutes = component({
  name: 'wiring-routes',
  needs: { web: Web, wiring: Wiring },
  activate({ web, wiring }) {
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/apps/:uid/why',
      summary: 'Explain why an app is not running, down to the root cause',
      reply: Type.Object({ why: Cause }),
      handle: ({ params }) => ({ why: wiring.why(params.uid) }),
    });
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/wiring',
      summary: 'List all components with their services and references',
      reply: Type.Object({ components: Type.Array(Component) }),
      handle: () => ({ components: wiring.graph() }),
    });
  },
});
