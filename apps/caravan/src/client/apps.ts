import type { AppAction, AppState, Cause } from '@caravan/kernel/model';
import type { Client } from './client.ts';

/** The fields of the REST API's `app` that commands read. */
export interface RestApp {
  readonly uid: string;
  readonly name: string;
  readonly version: string;
  readonly state: AppState;
  readonly shipped: boolean;
  readonly running: boolean;
  readonly staged?: { readonly version: string };
  readonly failure?: { readonly message: string };
}

export const appPath = (id: string): string => `/apps/${encodeURIComponent(id)}`;

/** Undefined when `cancel` removed an app that was never installed. */
export async function act(client: Client, id: string, action: AppAction): Promise<RestApp | undefined> {
  return (await client.call<{ app?: RestApp }>('POST', `${appPath(id)}/action`, action)).app;
}

export async function why(client: Client, id: string): Promise<Cause> {
  return (await client.call<{ why: Cause }>('GET', `${appPath(id)}/why`)).why;
}

export const stateLine = ({ uid, version, state }: RestApp): string => `${uid} ${version} is ${state}`;

/** The chain of causes as an indented tree, with the app's own stack frames under each failure. */
export function causeLines({ message, failure, because }: Cause): string[] {
  const frames = failure?.stack?.split('\n').filter(isAppFrame) ?? [];
  const inner = [...frames.map((frame) => frame.trim()), ...because.flatMap(causeLines)];
  return [message, ...inner.map((line) => `  ${line}`)];
}

/** The controller's code is a module with a `file:` URL and Node's has `node:`; an app's has a plain path. */
const isAppFrame = (line: string): boolean => /^\s+at /.test(line) && !/[( ](file|node):/.test(line);
