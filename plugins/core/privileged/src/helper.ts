import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { CaravanError, component, type ErrorKind, messageOf, setting, token } from '@caravan/sdk';

export interface Helper {
  ask<Result>(
    action: 'install' | 'remove' | 'claim' | 'release',
    about: Record<string, string>,
    body?: Uint8Array,
  ): Promise<Result>;
}

export const Helper = token<Helper>('caravan.privileged.helper');

interface Answer<Result> {
  readonly result: Result;
  readonly error?: { readonly kind: ErrorKind; readonly code: string; readonly message: string };
}

export const helper = component({
  name: 'helper',
  aliases: ['com.hp.sdn.misc.AdminRESTComponent'],
  provides: Helper,
  config: {
    socket: setting.text({
      default: '/run/caravan-admin-helper/socket',
      description: "The admin helper's socket",
      pattern: '^/',
      maxLength: 107,
    }),
  },
  activate(_, context): Helper {
    // The path is read at each call. A restart would stop every app that has a package.
    context.onModified(() => {});
    return {
      async ask<Result>(action: string, about: Record<string, string>, body?: Uint8Array): Promise<Result> {
        const { socket } = context.config;
        const call = request({
          socketPath: socket,
          method: 'POST',
          path: `/1/${action}?${new URLSearchParams(about)}`,
          agent: false,
        });
        // A refusal can end the upload after the answer has come.
        call.on('error', () => {}).end(body);
        const { result, error } = await once(call, 'response')
          .then(([reply]: IncomingMessage[]) => json(reply as IncomingMessage) as Promise<Answer<Result>>)
          .catch((cause: unknown) => {
            const message = `No admin helper answers at ${socket} (${messageOf(cause)}). Start caravan-admin-helper as root.`;
            throw new CaravanError('unavailable', 'no-helper', message, { cause });
          });
        if (error) throw new CaravanError(error.kind, error.code, error.message);
        return result;
      },
    };
  },
});
