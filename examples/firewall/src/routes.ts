import { component, Type, Web } from '@caravan/sdk';
import { Firewall } from './firewall.ts';
import { Rule, Traffic } from './rule.ts';

const RULES = '/sdn/firewall/v1.0/rules';

export const routes = component({
  name: 'routes',
  needs: { web: Web, firewall: Firewall },
  activate({ web, firewall }) {
    web.route({
      method: 'GET',
      path: RULES,
      summary: 'List the firewall rules',
      reply: Type.Object({ rules: Type.Array(Rule) }),
      handle: () => ({ rules: firewall.rules() }),
    });
    web.route({
      method: 'POST',
      path: RULES,
      summary: 'Drop some traffic from now on',
      body: Type.Object({ rule: Traffic }),
      status: 201,
      reply: Type.Object({ rule: Rule }),
      async handle({ body }, reply) {
        const rule = await firewall.add(body.rule);
        reply.header('location', `${RULES}/${rule.id}`);
        return { rule };
      },
    });
    web.route({
      method: 'GET',
      path: `${RULES}/:id`,
      summary: 'Get a firewall rule',
      reply: Type.Object({ rule: Rule }),
      handle: ({ params }) => ({ rule: firewall.get(params.id) }),
    });
    web.route({
      method: 'DELETE',
      path: `${RULES}/:id`,
      summary: 'Let the traffic of a rule pass again',
      status: 204,
      handle: ({ params }) => firewall.remove(params.id),
    });
  },
});
