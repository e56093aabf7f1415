import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { RestClient } from '../../support/rest-client.ts';
import { attempt, type Daemon, run, startDaemon } from '../support/command.ts';
import { type Machine, makeMachine, NOBODY, type User } from './machine.ts';
import { RUNTIMES } from './places.ts';

const PASSWORD = 'a-password-for-tests';
const ITEMS = '/sdn/shop/v1.0/items';
/** With cold caches, every dependency of the workspace is downloaded twice. */
const INSTALL_MS = 600_000;
let machine: Machine;

beforeAll(async () => {
  machine = await makeMachine();
});

const cases = ['git', 'tarball'].flatMap((source) => RUNTIMES.map(({ name }) => [source, name]));

describe.concurrent.each(cases)('installed from %s on %s', (source, runtime) => {
  let user: User;
  let controller: Daemon;
  let origin: string;
  const shell = (line: string) => run(user.command(['sh', '-ec', line], { CARAVAN_PASSWORD: PASSWORD }));
  const installed = (path) => join(user.home, 'caravan/node_modules/caravan', path);
  const loggedIn = () => new RestClient(origin).login('admin', PASSWORD);

  async function start() {
    const flags = ['--port', '0', '--openflow-port', '0', '--trust', '.caravan/personal.key.pub'];
    controller = await startDaemon(
      user.command(['caravan', 'start', ...flags], { CARAVAN_ADMIN_PASSWORD: PASSWORD }),
    );
    await controller.waitUntil(() => controller.output().includes('Caravan is ready'));
    origin = /^REST API: (https:\/\/[^/]+)/m.exec(controller.output())[1];
  }

  beforeAll(async () => {
    user = machine.addUser(runtime);
    await run(user.command(['npm', 'install', '--prefix', 'caravan', machine.sources[source]]));
    // As under /opt, where the user who runs it cannot write.
    await run(['chown', '-R', 'root:root', join(user.home, 'caravan')]);
  }, INSTALL_MS);
  afterAll(() => controller?.stop());

  describe.sequential('then', () => {
    test('both commands run, on that Node and not as root', async ({ expect }) => {
      expect(await shell('id -u; node --version')).toMatch(`${NOBODY}\nv${runtime.slice(-2)}.`);
      const { version } = JSON.parse(readFileSync(installed('package.json'), 'utf8'));
      expect(await shell('caravan --version')).toBe(`${version}\n`);
      expect(await shell('caravan-admin-helper --help')).toContain('--team-address');
    });

    test('the licences come along', ({ expect }) => {
      expect(readFileSync(installed('LICENSE'), 'utf8')).toContain('Apache License');
      expect(readFileSync(installed('dist/caravan/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(/^fastify \d/m);
    });

    test.for([
      ['hello', 'skeleton'],
      ['shop', 'crud'],
    ])('%s, from the template %s, passes its tests and builds', async ([name, template], { expect }) => {
      await shell(`caravan new ${name} --id com.example.${name} --template ${template}`);
      expect(await shell(`cd ${name}; npm test`)).toMatch(/ pass [1-9]\d*\n. fail 0\n/);
      await shell(`caravan build ${name}`);
      expect(existsSync(join(user.home, name, `dist/com.example.${name}.zip`))).toBe(true);
    });

    test("a build checks an app against the SDK's types", async ({ expect }) => {
      const source = "import { Host } from '@caravan/sdk';\nexport const wrong: number = Host.id;\n";
      writeFileSync(join(user.home, 'hello/src/index.ts'), source);
      const { code, stderr } = await attempt(user.command(['caravan', 'build', 'hello']));
      expect(stderr).toMatch(/src\/index.ts:2:\d+: TS2322/);
      expect(code).toBe(2);
    });

    test('every shipped app starts, and a deployed app answers on its route', async ({ expect }) => {
      await start();
      await shell(`caravan login ${origin}; caravan deploy shop/dist/com.example.shop.zip`);
      const rest = await loggedIn();
      const { apps } = (await rest.get('/apps')).body;
      expect(apps.map(({ uid }) => uid)).toContain('com.example.shop');
      expect(apps.filter(({ state }) => state !== 'ACTIVE')).toEqual([]);
      expect((await rest.post(origin + ITEMS, { item: { name: 'kettle' } })).status).toBe(201);
      expect(String((await rest.get(origin + ITEMS)).bytes)).toContain('kettle');
    });

    test('only Node 20 loads better-sqlite3 12, which can abort the process on Node 24', async ({
      expect,
    }) => {
      const loaded = await shell(
        `grep -o 'better-sqlite3[^/]*/' /proc/$(pgrep -P ${controller.pid})/maps | sort -u`,
      );
      expect(loaded).toBe(runtime === 'node-20' ? 'better-sqlite3/\n' : 'better-sqlite3-13/\n');
    });

    test('the console loads, with every file that its page names', async ({ expect }) => {
      const page = await run(['curl', '-sSfkL', '--noproxy', '*', `${origin}/`]);
      const files = [...page.matchAll(/(?:src|href)="(\/[^"]+)"/g)].map(([, path]) => path);
      expect(files.some((path) => path.endsWith('.js'))).toBe(true);
      for (const path of files) {
        const { status, headers } = await new RestClient(origin).get(origin + path);
        expect([path, status]).toEqual([path, 200]);
        expect(headers['content-type']).not.toContain('text/html');
      }
    });

    test('SIGTERM stops it cleanly, and the next start has the app and its data', async ({ expect }) => {
      const pidFile = join(user.home, 'data/caravan.pid');
      expect(statSync(pidFile).uid).toBe(NOBODY);
      process.kill(controller.pid, 'SIGTERM');
      expect(await controller.exited).toBe(0);
      await expect.poll(controller.output).toContain('Caravan has stopped');
      expect(existsSync(pidFile)).toBe(false);

      await start();
      expect(String((await (await loggedIn()).get(origin + ITEMS)).bytes)).toContain('kettle');
    });

    test('systemd accepts both units, and finds the controller well confined', async ({ expect }) => {
      const units = ['caravan.service', 'caravan-admin-helper.service'].map((name) => {
        const text = readFileSync(installed(`dist/caravan/systemd/${name}`), 'utf8');
        writeFileSync(join(user.home, name), text.replaceAll('/opt/caravan', join(user.home, 'caravan')));
        return join(user.home, name);
      });
      const { code, stderr } = await attempt(['systemd-analyze', 'verify', ...units]);
      // It also remarks on the machine's own units.
      expect(stderr).not.toContain('caravan');
      expect(code).toBe(0);
      expect(await run(['systemd-analyze', 'security', '--offline=true', units[0]])).toMatch(/: [01]\.\d OK/);
    });
  });
});
