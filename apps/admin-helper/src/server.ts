import { createServer, type IncomingMessage, type Server } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { DEFAULT_LIMITS } from '@caravan/kernel/archive';
import { CaravanError, messageOf, Serial } from '@caravan/kernel/model';
import type { TeamAddress } from './address.ts';
import type { Packages } from './packages.ts';
import { type Policy, provenPackage, refused } from './proof.ts';

/** `done` is false for a request that changed nothing and comes every second, and so is not worth a line. */
type Outcome = { readonly result?: object; readonly done?: boolean };

/**
 * Version 1 of the helper's protocol: `POST /1/<action>?<arguments>`, answered with JSON. Each request and its
 * outcome go to `audit`.
 */
export function helperServer(
  policy: Policy,
  packages: Packages,
  address: TeamAddress,
  audit: (entry: object) => void,
): Server {
  // dpkg runs once at a time anyway; this also keeps more than one zip out of memory.
  const dpkg = new Serial();

  async function perform(
    action: string,
    { app = '', path = '', ip = '' }: Record<string, string>,
    request: IncomingMessage,
  ): Promise<Outcome> {
    switch (action) {
      case '/1/install':
        if (!(Number(request.headers['content-length']) <= DEFAULT_LIMITS.packedBytes)) {
          throw refused('too-large', "Send the app's zip, of at most 256 MB, with its Content-Length.");
        }
        return dpkg.run(async () => {
          const deb = await provenPackage(policy, app, path, await buffer(request));
          return { result: await packages.install(app, path, deb) };
        });
      case '/1/remove':
        return { result: await dpkg.run(() => packages.remove(app, path)) };
      case '/1/claim':
        return { done: await address.claim(ip) };
      case '/1/release':
        await address.release(ip);
        return {};
      default:
        throw refused('unknown-action', 'The admin helper does not know this request. Update it.');
    }
  }

  return createServer(async (request, response) => {
    const [action = '', query] = (request.url ?? '').split('?');
    const asked = Object.fromEntries(new URLSearchParams(query));
    try {
      const { result, done = true } = await perform(action, asked, request);
      if (done) audit({ action, asked, outcome: 'success', result });
      response.end(JSON.stringify({ result }));
    } catch (error) {
      const { kind, code } =
        error instanceof CaravanError ? error : { kind: 'failed', code: 'helper-failed' };
      const message = messageOf(error);
      audit({ action, asked, outcome: kind === 'failed' ? 'failed' : 'refused', message });
      response.writeHead(400).end(JSON.stringify({ error: { kind, code, message } }));
    }
  });
}
