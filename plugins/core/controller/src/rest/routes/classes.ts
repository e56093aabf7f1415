import { Type } from '@caravan/sdk';
import type { Operator } from '../../operator.ts';
import { noSuch, OF, type Rest } from '../context.ts';
import { ClassJson, classEnvelope, classJson, readClass } from '../json/flow-class.ts';

const CLASSES = `${OF}/classes` as const;
const OneClass = Type.Object({ class: ClassJson });

export function classRoutes(
  { web, flows }: Rest,
  operator: Pick<Operator, 'addClass' | 'removeClass'>,
): void {
  web.route({
    method: 'GET',
    path: CLASSES,
    summary: 'List the flow classes, highest priority first',
    reply: Type.Object({ classes: Type.Array(ClassJson) }),
    handle: () => ({ classes: flows.classes().map(classJson) }),
  });
  web.route({
    method: 'GET',
    path: `${CLASSES}/:id`,
    summary: 'Show a flow class',
    reply: OneClass,
    handle({ params }) {
      const found = flows.classes().find(({ id }) => id === params.id);
      if (!found) throw noSuch('class', params.id);
      return { class: classJson(found) };
    },
  });
  web.route({
    method: 'POST',
    path: CLASSES,
    summary: 'Register a flow class, and get its priority and base cookie',
    body: classEnvelope.schema,
    bodyLimit: 64 * 1024,
    status: 201,
    reply: OneClass,
    async handle({ body }, reply) {
      const { spec, password } = classEnvelope.openOne(body, readClass);
      const added = await operator.addClass(spec, password);
      reply.header('location', `${CLASSES}/${encodeURIComponent(added.id)}`);
      return { class: classJson(added) };
    },
  });
  web.route({
    method: 'DELETE',
    path: `${CLASSES}/:id`,
    summary: 'Remove a flow class that was registered here; its flows stay',
    body: Type.Object({ class: Type.Object({ password: Type.String({ maxLength: 1024 }) }) }),
    status: 204,
    handle: ({ params, body }) => operator.removeClass(params.id, body.class.password),
  });
}
