import { component, Type, Web } from '@caravan/sdk';
import { $Subject$Service } from '$id$.api';
import { $Subject$Fields, $Subject$Record } from '$id$.model';

const PATH = '$path$';
const reply = Type.Object({ $subject$: $Subject$Record });

export default component({
  name: 'rest',
  needs: { web: Web, service: $Subject$Service },
  // Any user may GET, and the rest takes an admin. The routes go when the component stops.
  activate({ web, service }) {
    web.route({
      method: 'GET',
      path: PATH,
      summary: 'List the $plural$ by name',
      query: Type.Object({
        limit: Type.Integer({ default: 100, minimum: 1, maximum: 1000 }),
        mark: Type.Optional(Type.String({ description: 'The "next" of the page before' })),
      }),
      reply: Type.Object({ $subjects$: Type.Array($Subject$Record), next: Type.Optional(Type.String()) }),
      async handle({ query }) {
        const { rows, next } = await service.list(query);
        return { $subjects$: rows, next };
      },
    });
    web.route({
      method: 'POST',
      path: PATH,
      summary: 'Add one $words$',
      body: Type.Object({ $subject$: $Subject$Fields }),
      status: 201,
      reply,
      async handle(request, response) {
        const created = await service.create(request.body.$subject$);
        response.header('location', `${PATH}/${created.id}`);
        return { $subject$: created };
      },
    });
    web.route({
      method: 'GET',
      path: `${PATH}/:id`,
      summary: 'Get one $words$',
      reply,
      handle: async ({ params }) => ({ $subject$: await service.get(params.id) }),
    });
    web.route({
      method: 'PUT',
      path: `${PATH}/:id`,
      summary: 'Replace the fields of one $words$',
      // With the id allowed, a client can send back what it read.
      body: Type.Object({
        $subject$: Type.Object(
          { ...$Subject$Fields.properties, id: Type.Optional(Type.String()) },
          { additionalProperties: false },
        ),
      }),
      reply,
      handle: async ({ params, body }) => ({ $subject$: await service.update(params.id, body.$subject$) }),
    });
    web.route({
      method: 'DELETE',
      path: `${PATH}/:id`,
      summary: 'Delete one $words$',
      status: 204,
      handle: ({ params }) => service.remove(params.id),
    });
  },
});
