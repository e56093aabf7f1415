import { fileURLToPath } from 'node:url';
import { ADMIN } from '../../support/controller.ts';
import type { Reply } from '../../support/rest-client.ts';
import { startJsonPeer } from '../support/json-peer.ts';
import { pythonProgram } from '../support/needs.ts';
import { CLIENT } from './suite.ts';

/** It is fixed in the client. */
export const CLIENT_PORT = 8443;

/** Stands for an instance of one of the client's data types. */
export const make = (type: string, fields: object): object => ({ $: type, ...fields });

export type Client = ReturnType<typeof startClient>;

/** hp-sdn-client in a process of its own. It saves downloads in `folder`. */
export function startClient(folder: string) {
  const script = fileURLToPath(new URL('client_driver.py', import.meta.url));
  const peer = startJsonPeer([pythonProgram(CLIENT), script, ADMIN.user, ADMIN.password], {
    cwd: folder,
    // The client checks no certificate, yet Python would load all the system's for each call.
    env: { no_proxy: '127.0.0.1', PYTHONUTF8: '1', SSL_CERT_FILE: '/dev/null' },
  });
  const called = new Set<string>();

  /** Rejects with the name of the client's exception, then its text. */
  async function call(method: string, ...args: unknown[]): Promise<Reply['body']> {
    called.add(method);
    const { value, error } = await peer.ask<{ value: unknown; error?: string }>([method, ...args]);
    if (error) throw new Error(error);
    return value;
  }

  return {
    call,
    /** The public methods that have not been called. */
    uncalled: async (): Promise<string[]> => (await call('list')).filter((name: string) => !called.has(name)),
    stop: peer.stop,
  };
}
