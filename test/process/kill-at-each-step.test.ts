// kill -9 after each step of an operation leaves the state before it or the state after it, whole.
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { expect, it, vi } from 'vitest';
import { writeZip } from '../../packages/kernel/src/archive/index.ts';
import { type Controller, startController } from '../support/controller.ts';
import { activating, plainFiles } from '../support/plain-apps.ts';
import { scratchFolder } from '../support/scratch.ts';

vi.setConfig({ testTimeout: 600_000 });

const ID = 'test.victim';
const PRELOAD = fileURLToPath(new URL('../support/kill-at-step.cjs', import.meta.url));

/** Each version stores its number, and serves the number that it found there. */
const CODE = `step('loading');
  ${activating(`
    const fields = sdk.Type.Object({ id: sdk.Type.String(), by: sdk.Type.String() });
    const rows = await store.open(sdk.entity({ name: 'row', version: 1, key: 'id', fields }));
    const found = await rows.get('row');
    await rows.put({ id: 'row', by: context.app.version });
    step('activation');
    apps.onEvent(({ type }) => type.startsWith('UNINSTALL') || type.startsWith('UPGRAD') ? step(type) : 0);
    context.onDeactivate(() => step('deactivation'));
    get(() => ({ code: context.app.version, data: found?.by }));`)}`;
const zip = (version: string) => writeZip(plainFiles(ID, CODE, version));

async function stateOf({ rest, dataDir }: Controller) {
  const { app } = (await rest.get(`/apps/${ID}`)).body;
  const folder = join(dataDir, 'apps', 'unpacked', ID);
  const files = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  const { code, data } = (await rest.get(`/${ID}`)).body;
  return {
    app:
      app &&
      [app.state, app.version, app.staged?.version, app.previous?.version]
        .map((each) => each ?? '-')
        .join(' '),
    // A revision is a folder, two folders within it and two files.
    revisions: files.length / 5,
    serving: app?.running ? `${code} with the data of ${data}` : code,
  };
}

const ABSENT = { app: undefined, revisions: 0, serving: 'no-route' };
const STAGED = { app: 'STAGED 1 - -', revisions: 1, serving: 'no-route' };
const active = (app: string, revisions: number, version: number) => ({
  app,
  revisions,
  serving: `${version} with the data of ${version}`,
});

const SCENARIOS = {
  upload: {
    states: [ABSENT, STAGED],
    steps: ['mkdir unpacked', 'open unpacked', 'writeFile unpacked', 'open journal', 'rename journal'],
    prepare: async () => {},
    operate: (rest) => rest.post('/apps', zip('1')),
  },
  install: {
    states: [STAGED, active('ACTIVE 1 - -', 1, 1)],
    steps: ['loading', 'activation', 'writeFile journal', 'rename journal'],
    prepare: (rest) => rest.post('/apps', zip('1')),
    operate: (rest) => rest.act(ID, 'install'),
  },
  upgrade: {
    states: [active('UPGRADE_STAGED 1 2 0', 3, 1), active('ACTIVE 2 - 1', 2, 2)],
    steps: [
      'UPGRADING',
      'deactivation',
      'loading',
      'activation',
      'rename journal',
      'UPGRADED',
      'rm unpacked',
    ],
    async prepare(rest) {
      for (const version of ['0', '1']) await rest.deploy(zip(version));
      await rest.post('/apps', zip('2'));
    },
    operate: (rest) => rest.act(ID, 'upgrade'),
  },
  uninstall: {
    states: [active('ACTIVE 1 - -', 1, 1), ABSENT],
    steps: ['open journal', 'rename journal', 'UNINSTALLING', 'deactivation', 'rm unpacked'],
    prepare: (rest) => rest.deploy(zip('1')),
    operate: (rest) => rest.uninstall(ID),
  },
};

it.concurrent.for(Object.entries(SCENARIOS))('%s', async ([, scenario], { onTestFinished }) => {
  const scratch = scratchFolder();
  const countdown = join(scratch.path, 'countdown');
  const controller = await startController({
    args: ['--allow-unsigned'],
    nodeArgs: ['--require', PRELOAD],
    env: { KILL_COUNTDOWN: countdown },
  });
  onTestFinished(() => controller.close().finally(scratch.remove));
  // Until there is a journal, the kernel deletes nothing.
  await controller.rest.deploy(writeZip(plainFiles('test.other', '')));

  const killedAfter: string[] = [];
  const outcomes: number[] = [];
  for (let step = 1; ; step++) {
    if (outcomes.at(-1) !== 0) {
      await controller.rest.delete(`/apps/${ID}?purge=true`);
      await scenario.prepare(controller.rest);
    }
    writeFileSync(countdown, String(step));
    const survived = await scenario.operate(controller.rest).then(
      () => true,
      () => existsSync(countdown),
    );
    rmSync(countdown, { force: true });
    if (survived) break;
    await controller.ended;
    killedAfter.push(/^Killed after (.*)/m.exec(controller.output)[1]);
    await controller.start();
    const state = await stateOf(controller);
    expect(scenario.states, `after ${killedAfter.at(-1)}`).toContainEqual(state);
    outcomes.push(scenario.states.findIndex((each) => isDeepStrictEqual(each, state)));
  }

  for (const step of scenario.steps) expect(killedAfter).toContainEqual(expect.stringContaining(step));
  // There is one commit point, with the old state before it and the new one from it on.
  const commit = killedAfter.findIndex((step) => step.startsWith('rename journal'));
  expect(outcomes).toEqual(killedAfter.map((_, index) => (index < commit ? 0 : 1)));
});
