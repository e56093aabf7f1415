import {
  type ComponentContext,
  component,
  many,
  messageOf,
  SupportContributor,
  Type,
  Web,
  withoutSecrets,
} from '@caravan/sdk';

const DEADLINE_MS = 5000;
const MAX_LINES = 1000;
const MAX_LINE = 2000;
const FIELD = '(title|id|content)';

async function contentOf(
  contributor: SupportContributor,
  after: ComponentContext['after'],
): Promise<string[]> {
  let giveUp = (_error: Error): void => {};
  const late = new Promise<never>((_resolve, reject) => {
    giveUp = reject;
  });
  const timer = after(DEADLINE_MS, () => giveUp(new Error(`no answer within ${DEADLINE_MS / 1000} s`)));
  try {
    const lines = await Promise.race([contributor.content(), late]);
    return lines.slice(0, MAX_LINES).map((line) => withoutSecrets(String(line)).slice(0, MAX_LINE));
  } catch (error) {
    return [`Not available: ${withoutSecrets(messageOf(error))}`];
  } finally {
    timer.dispose();
  }
}

export const reportRoutes = component({
  name: 'report-routes',
  needs: { web: Web, contributors: many(SupportContributor) },
  activate({ web, contributors }, { after }) {
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/support',
      summary: 'Get the support report',
      query: Type.Object({
        id: Type.Optional(Type.String({ description: 'The entries wanted, with commas between them' })),
        fields: Type.String({ pattern: `^${FIELD}(,${FIELD})*$`, default: 'title,id,content' }),
      }),
      reply: Type.Object({
        support_report: Type.Array(
          Type.Partial(
            Type.Object({ title: Type.String(), id: Type.String(), content: Type.Array(Type.String()) }),
          ),
        ),
      }),
      async handle({ query }) {
        const ids = query.id?.split(',').map((id) => id.trim());
        const fields = query.fields.split(',');
        const entries = contributors.all
          .filter(({ id }) => ids?.includes(id) ?? true)
          .map(async (each) => ({
            title: fields.includes('title') ? String(each.title) : undefined,
            id: fields.includes('id') ? String(each.id) : undefined,
            content: fields.includes('content') ? await contentOf(each, after) : undefined,
          }));
        return { support_report: await Promise.all(entries) };
      },
    });
  },
});
