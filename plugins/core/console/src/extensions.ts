import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type AppInfo, Apps, component, messageOf, type Static, Type, Web } from '@caravan/sdk';
import { checkViewCatalog, VIEW_CATALOG } from '@caravan/sdk/view-catalog';
import { noSuchFile, serveFile } from './files.ts';

const Extension = Type.Object({
  app: Type.String(),
  name: Type.String(),
  base: Type.String({ description: 'Where its files are. It changes with each upload' }),
  views: Type.Array(
    Type.Object({
      id: Type.String(),
      title: Type.String(),
      group: Type.Optional(Type.String()),
      hidden: Type.Optional(Type.Boolean()),
      styled: Type.Boolean(),
    }),
  ),
  texts: Type.Record(Type.String(), Type.Record(Type.String(), Type.String())),
  problem: Type.Optional(Type.String({ description: 'Why its views cannot be shown' })),
});

const editionOf = ({ digest, version }: AppInfo): string => (digest ?? version).replace(/\W/g, '-');

async function describe(app: AppInfo): Promise<Static<typeof Extension>> {
  const own = { app: app.id, name: app.name, base: `/console/apps/${app.id}/${editionOf(app)}/` };
  try {
    const { views, texts } = checkViewCatalog(
      JSON.parse(await readFile(join(app.folder, VIEW_CATALOG), 'utf8')),
    );
    const styled = (id: string): boolean => existsSync(join(app.folder, `views/${id}.css`));
    return { ...own, views: views.map((view) => ({ ...view, styled: styled(view.id) })), texts };
  } catch (error) {
    return { ...own, views: [], texts: {}, problem: `${VIEW_CATALOG}: ${messageOf(error)}` };
  }
}

export const extensions = component({
  name: 'extensions',
  needs: { web: Web, apps: Apps },
  activate({ web, apps }) {
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/console/extensions',
      summary: 'List the views that running apps add to the console',
      reply: Type.Object({ extensions: Type.Array(Extension) }),
      async handle() {
        const withViews = apps
          .list()
          .filter((app) => app.running && existsSync(join(app.folder, VIEW_CATALOG)));
        return { extensions: await Promise.all(withViews.map(describe)) };
      },
    });
    web.route({
      method: 'GET',
      path: '/console/apps/:id/:edition/*',
      summary: "Get a file of an app's views",
      // A browser cannot send a token with an import.
      access: 'open',
      hidden: true,
      handle({ params: { id, edition, '*': path } }, reply) {
        const app = apps.find(id);
        if (!app?.running || editionOf(app) !== edition || !/\.(js|css)$/.test(path)) throw noSuchFile(path);
        return serveFile(reply, join(app.folder, 'views'), path, app.digest ? 'lasting' : 'fresh');
      },
    });
  },
});
