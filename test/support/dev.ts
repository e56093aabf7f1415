// Runs `caravan dev` against a controller that a test started.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { eventually } from '../../sdk/src/testing/eventually.ts';
import { testKey } from './apps.ts';
import { caravan, spawnCaravan } from './command.ts';
import { ADMIN, type Controller } from './controller.ts';

export interface DevEvent {
  readonly event: string;
  readonly msg?: string;
  readonly message?: string;
}

export interface Dev {
  /** The first event that fits, among those not given yet. */
  next(event: string, text?: string): Promise<DevEvent>;
  stop(): Promise<void>;
}

/** Logs in, and gives the variables under which commands have that login. */
export async function logIn(controller: Controller): Promise<Record<string, string>> {
  const env = { CARAVAN_HOME: join(controller.folder, 'home'), CARAVAN_PASSWORD: ADMIN.password };
  const { code, stderr } = await caravan(['login', controller.origin], { env });
  if (code !== 0) throw new Error(stderr);
  return env;
}

export async function startDev(controller: Controller, project: string, ...flags: string[]): Promise<Dev> {
  const key = join(controller.folder, 'test.key');
  writeFileSync(key, testKey.privateKey);
  const child = spawnCaravan(['dev', project, '--key', key, '--json', ...flags], {
    env: await logIn(controller),
  });
  const closed = once(child, 'close');
  const events: DevEvent[] = [];
  createInterface(child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  createInterface(child.stderr).on('line', (message) => events.push({ event: 'stderr', message }));
  const take = (event: string, text: string): DevEvent => {
    const at = events.findIndex(
      (each) => each.event === event && (each.msg ?? each.message ?? '').includes(text),
    );
    if (at < 0) throw new Error(`No ${event} "${text}" in ${JSON.stringify(events, null, 2)}`);
    return events.splice(at, 1)[0] as DevEvent;
  };
  return {
    next: (event, text = '') => eventually(() => take(event, text), { timeout: 60_000 }),
    async stop() {
      child.kill('SIGINT');
      await closed;
    },
  };
}
