// Apps written straight as CommonJS. They need no build, so a test can afford dozens.
import { type AppFiles, signFiles, writeZip } from '../../packages/kernel/src/archive/index.ts';
import { testKey } from './apps.ts';

/** Unsigned. `code` is the whole of its one bundle. */
export function plainFiles(id: string, code: string, version = '1.0.0'): AppFiles {
  return new Map([
    ['manifest.json', Buffer.from(JSON.stringify({ id, name: id, version }, null, 2))],
    ['bundles/main/index.cjs', Buffer.from(code)],
  ]);
}

export function plainZip(id: string, code: string, version?: string): Buffer {
  return writeZip(signFiles(plainFiles(id, code, version), testKey.privateKey));
}

/**
 * A bundle whose one component runs `body` as its activation. Besides services and `context`, it has `get(handle)`,
 * which serves `GET /<app id>`.
 */
export function activating(body: string): string {
  return `const sdk = require('@caravan/sdk');
exports.default = sdk.component({
  name: 'main',
  needs: { web: sdk.Web, apps: sdk.Apps, controller: sdk.Controller, store: sdk.Store, host: sdk.Host },
  async activate({ web, apps, controller, store, host }, context) {
    const get = (handle) => web.route({ method: 'GET', path: '/sdn/v2.0/' + context.app.id, summary: 'Test', handle });
    ${body}
  },
});`;
}

/** The same, with `body` run in an ordinary call of `GET /<app id>`. */
export function onRequest(body: string): string {
  return activating(`get(() => { ${body}; return {}; });`);
}
