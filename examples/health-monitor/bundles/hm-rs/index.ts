import { Type, Web } from '@caravan/sdk';
import { Activate, Component, Reference } from '@caravan/sdk/decorators';
import { Switches } from 'hm.api';
import { Switch, SwitchFields, SwitchPage, SwitchQuery } from 'hm.model';

const SWITCHES = '/sdn/hm/v1.0/switches';
const OneSwitch = Type.Object({ switch: Switch });

@Component({ name: 'rest' })
export default class SwitchRoutes {
  @Reference(Web) web!: Web;
  @Reference(Switches) switches!: Switches;

  @Activate serve(): void {
    const { web, switches } = this;
    web.route({
      method: 'GET',
      path: SWITCHES,
      summary: 'List the monitored switches, a page at a time',
      query: SwitchQuery,
      reply: SwitchPage,
      handle: ({ query }) => switches.find(query),
    });
    web.route({
      method: 'POST',
      path: SWITCHES,
      summary: 'Monitor a switch',
      body: Type.Object({ switch: SwitchFields }),
      status: 201,
      reply: OneSwitch,
      async handle({ body }, reply) {
        const created = await switches.create(body.switch);
        reply.header('location', `${SWITCHES}/${created.id}`);
        return { switch: created };
      },
    });
    web.route({
      method: 'GET',
      path: `${SWITCHES}/:id`,
      summary: 'Get a monitored switch',
      reply: OneSwitch,
      handle: async ({ params }) => ({ switch: await switches.get(params.id) }),
    });
    web.route({
      method: 'PUT',
      path: `${SWITCHES}/:id`,
      summary: "Change a switch's name or addresses",
      body: Type.Object({ switch: Type.Partial(SwitchFields) }),
      reply: OneSwitch,
      handle: async ({ params, body }) => ({ switch: await switches.update(params.id, body.switch) }),
    });
    web.route({
      method: 'DELETE',
      path: `${SWITCHES}/:id`,
      summary: 'Stop monitoring a switch',
      status: 204,
      handle: ({ params }) => switches.remove(params.id),
    });
  }
}
