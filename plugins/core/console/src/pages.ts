import { join } from 'node:path';
import { component, Host, Web } from '@caravan/sdk';
import { serveFile } from './files.ts';

export const pages = component({
  name: 'pages',
  needs: { web: Web, host: Host },
  activate({ web, host }, { app }) {
    const folder = join(app.folder, 'assets');
    const open = { method: 'GET', access: 'open', hidden: true } as const;
    for (const path of ['/', '/api']) {
      web.route({
        ...open,
        path,
        summary: 'Get the console',
        handle: (_request, reply) => serveFile(reply, folder, 'index.html', 'fresh'),
      });
    }
    web.route({
      ...open,
      path: '/console/*',
      summary: 'Get a file of the console',
      handle: ({ params: { '*': path } }, reply) =>
        serveFile(reply, folder, path, path.startsWith('static/') ? 'lasting' : 'fresh'),
    });
    if (!host.started) host.announce(`Console: ${web.url}/`);
  },
});
