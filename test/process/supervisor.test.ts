// Faults that cost the controller its process.
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { appZip } from '../support/apps.ts';
import { alertsOf, deployBystander, expectBlamed, expectBystanderServes } from '../support/blame.ts';
import { Controller, type ControllerOptions, startController } from '../support/controller.ts';
import { attachDebugger } from '../support/debugger.ts';
import { activating, onRequest, plainZip } from '../support/plain-apps.ts';
import { ScriptedSwitch } from '../support/scripted-switch.ts';

vi.setConfig({ testTimeout: 240_000, maxConcurrency: 3 });

const HANG_LIMIT_MS = 1000;
const LOOP = 'as an endless loop does';
const MEMORY = 'ran out of memory';

async function start({ onTestFinished }: TestContext, options: ControllerOptions = {}) {
  const controller = await startController({ args: ['--hang-limit', '1'], ...options });
  onTestFinished(() => controller.close());
  await deployBystander(controller.rest);
  return controller;
}

const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 80_000, interval: 50 });

/** Runs something whose reply may be lost, and waits for the next process. */
async function restartedBy(controller: Controller, cause: () => unknown) {
  const before = controller.readyCount;
  await Promise.resolve(cause()).catch(() => {});
  await until(() => controller.readyCount > before);
}

async function installFatal(controller: Controller, id: string, zip: Buffer, action = 'install') {
  await controller.rest.post('/apps', zip);
  await restartedBy(controller, async () => {
    await controller.rest.post(`/apps/${id}/action`, action);
    await controller.rest.get(`/${id}`);
  });
}

describe.concurrent('the supervisor', () => {
  it('quarantines an app with an endless loop, and keeps ports and logins', async (context) => {
    const controller = await start(context);
    const source = `import { component } from '@caravan/sdk';
      function spin() {
        for (;;) {}
      }
      export default component({ name: 'main', activate() { setTimeout(() => spin(), 100); } });`;
    // A restart does not depend on the files that the command line named.
    rmSync(join(controller.folder, 'test.pub'));
    await installFatal(controller, 'test.spin', await appZip({ id: 'test.spin', source }));
    const { failure } = await expectBlamed(controller.rest, 'test.spin', LOOP);
    expect(failure).toMatchObject({
      code: 'endless-loop',
      stack: expect.stringMatching(/^ +at spin \(src\/index.ts:[23]:/),
    });
    expect(controller.output).toContain('Restarting: test.spin blocked the event loop for 1 s');
    const device = new ScriptedSwitch(controller.openflowPort);
    await until(async () => (await controller.rest.get('/of/datapaths')).body.datapaths.length === 1);
    device.close();

    expect(await controller.stop()).toBe(0);
    expect(controller.output).toMatch(/Caravan has stopped\n$/);
  });

  // More than three crashes each: those that a quarantine has cured do not add up to a crash loop.
  it.for([
    {
      'promise callbacks': onRequest('(async () => { for (;;) await null; })()'),
      'a chain of nextTick': onRequest('(function again() { process.nextTick(again); })()'),
      'an activation': activating('for (;;) {}'),
      'the top level': 'for (;;) {}',
    },
    {
      'calls of a service': onRequest('for (;;) controller.datapaths()'),
      'a regular expression': onRequest("/^(a+)+$/.test('a'.repeat(64) + '!')"),
      'a wait': onRequest('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)'),
      'a command': onRequest(
        "require('child_process').execSync('while kill -0 $PPID; do sleep 1; done 2>&-')",
      ),
    },
  ])('names the app behind each kind of hang (%$)', async (kinds, context) => {
    const controller = await start(context);
    for (const [kind, code] of Object.entries(kinds)) {
      const id = `test.${kind.replaceAll(' ', '-')}`;
      await installFatal(controller, id, plainZip(id, code));
      await expectBlamed(controller.rest, id, LOOP);
    }
  });

  it('brings the old version back when an upgrade by --deploy loops, and tries it only once', async (context) => {
    const controller = await start(context);
    const path = join(controller.folder, 'next.zip');
    writeFileSync(path, plainZip('test.bystander', activating('for (;;) {}'), '2.0.0'));
    await controller.restart(['--hang-limit', '1', '--deploy', path]);
    await expectBystanderServes(controller.rest);
    expect(await alertsOf(controller.rest)).toMatch(
      /test.bystander 1.0.0 could not be changed.*endless loop/,
    );
    expect(controller.output.match(/Restarting/g)).toHaveLength(1);
  });

  it('names the app that uses up the memory, and not one that only makes garbage', async (context) => {
    const controller = await start(context, { args: ['--max-memory', '200'] });
    await controller.rest.deploy(
      plainZip('test.busy', activating('setInterval(() => new Array(1e5).fill(0), 20);')),
    );
    const leaks = {
      'test.at-once': 'for (;;) kept.push(new Array(1e5).fill(1.5))',
      'test.slowly': 'setInterval(() => kept.push(new Array(2e5).fill(1.5)), 10)',
      'test.buffers': 'setInterval(() => kept.push(Buffer.alloc(2e6, 1)), 10)',
    };
    for (const [id, leak] of Object.entries(leaks)) {
      await installFatal(controller, id, plainZip(id, onRequest(`const kept = []; ${leak}`)));
      const { failure } = await expectBlamed(controller.rest, id, MEMORY);
      expect(failure.code).toBe('out-of-memory');
    }
    expect((await controller.rest.get('/apps/test.busy')).body.app.state).toBe('ACTIVE');
  });

  it('ends a crash loop in safe mode, which a requested restart leaves', async (context) => {
    const controller = await start(context, { args: [] });
    const trigger = join(controller.folder, 'crash');
    // As a fault in native code would, this leaves no trace of the app.
    const crash = `if (require('fs').existsSync(${JSON.stringify(trigger)})) process._kill(process.pid, 9);`;
    await controller.rest.deploy(plainZip('test.crasher', activating(crash)));
    await controller.rest.deploy(plainZip('test.restarter', onRequest("host.restart('for a test')")));
    writeFileSync(trigger, '');
    await restartedBy(controller, () => process.kill(controller.controllerPid, 'SIGKILL'));

    expect(controller.output.match(/Restarting: The controller was ended by SIGKILL/g)).toHaveLength(3);
    expect(controller.output).toContain('Safe mode: the controller kept crashing');
    const alerts = await alertsOf(controller.rest);
    expect(alerts).toContain('safe mode');
    expect(alerts).toContain('was ended by SIGKILL');
    const { apps } = (await controller.rest.get('/apps')).body;
    expect(apps.map(({ running }) => running)).toEqual(apps.map(({ shipped }) => shipped));

    await controller.rest.act('test.crasher', 'disable');
    await controller.rest.act('test.restarter', 'start');
    await restartedBy(controller, () => controller.rest.get('/test.restarter'));
    expect(controller.output).toContain('Restarting: for a test');
    await expectBystanderServes(controller.rest);
  });

  it('disables an app that asks for a restart at every start', async (context) => {
    const controller = await start(context, { args: [] });
    await installFatal(
      controller,
      'test.restless',
      plainZip('test.restless', activating("host.restart('again');")),
    );
    await expectBlamed(controller.rest, 'test.restless', 'cannot be restarted before it is ready');
  });

  it('takes a stuck controller with it on kill -9, and prints a first password only once', async (context) => {
    const controller = new Controller({
      args: ['--hang-limit', '3600'],
      env: { CARAVAN_ADMIN_PASSWORD: undefined },
    });
    context.onTestFinished(() => controller.close());
    await controller.start();
    await restartedBy(controller, () => process.kill(controller.controllerPid, 'SIGKILL'));
    const passwords = [...controller.output.matchAll(/user admin, password (\S+)/g)];
    expect(passwords).toHaveLength(1);
    const rest = await controller.anonymous.login('admin', passwords[0][1]);

    await rest.deploy(
      plainZip('test.stuck', onRequest("require('fs').writeSync(1, 'now stuck'); for (;;) {}")),
    );
    const lost = rest.get('/test.stuck').catch(() => {});
    await until(() => controller.output.includes('now stuck'));
    process.kill(controller.pid, 'SIGKILL');
    await controller.start();
    await lost;
    expect((await rest.get('/apps/test.stuck')).body.app.state).toBe('ACTIVE');
  });

  // These two show that nothing happens, which takes a wait of several times the limit.
  it('does not take a stopped or starved process for a hang', async (context) => {
    const controller = await start(context);
    const pid = controller.controllerPid;
    const work = 'const from = process.cpuUsage(); while (process.cpuUsage(from).user < 2e5) {}';
    await controller.rest.deploy(
      plainZip('test.worker', onRequest(`require('fs').writeSync(1, 'at work'); ${work}`)),
    );
    const reply = controller.rest.get('/test.worker');
    await until(() => controller.output.includes('at work'));
    for (const pause of [2, 0.5, 0.5, 0.5]) {
      process.kill(pid, 'SIGSTOP');
      await sleep(pause * HANG_LIMIT_MS);
      process.kill(pid, 'SIGCONT');
      await sleep(20);
    }
    expect((await reply).status).toBe(200);
    await expectBystanderServes(controller.rest);
    expect(controller.controllerPid).toBe(pid);
  });

  it('does not take a paused debugger for a hang, and still catches a real one', async (context) => {
    const controller = await start(context, {
      args: ['--hang-limit', '1', '--inspect', '--inspect-port', '0'],
    });
    const address = () => [...controller.output.matchAll(/^Debugger: (\S+)/gm)].at(-1)[1];
    const first = new URL(address());
    await controller.rest.deploy(plainZip('test.debugged', onRequest('debugger')));
    const client = await attachDebugger(address());
    await client.call('Debugger.enable');
    const { result } = await client.call('Runtime.evaluate', { expression: 'process.pid' });
    expect(result.value).toBe(controller.controllerPid);

    const paused = once(client.events, 'Debugger.paused');
    let answered = false;
    const reply = controller.rest.get('/test.debugged').finally(() => {
      answered = true;
    });
    await paused;
    await sleep(5 * HANG_LIMIT_MS);
    expect(answered).toBe(false);
    await client.call('Debugger.resume');
    expect((await reply).status).toBe(200);

    await installFatal(controller, 'test.spin', plainZip('test.spin', onRequest('for (;;) {}')));
    await expectBlamed(controller.rest, 'test.spin', LOOP);
    expect(new URL(address()).port).toBe(first.port);
    // An attached debugger does not keep the process from ending.
    await attachDebugger(address());
    expect(await controller.stop()).toBe(0);
  });
});
