// Faults that the controller survives in place.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { appZip } from '../support/apps.ts';
import { alertsOf, deployBystander, expectBlamed, expectBystanderServes } from '../support/blame.ts';
import { type Controller, startController } from '../support/controller.ts';
import { activating, onRequest, plainZip } from '../support/plain-apps.ts';
import { ScriptedSwitch } from '../support/scripted-switch.ts';

let controller: Controller;
let count = 0;

beforeAll(async () => {
  controller = await startController({ args: ['--app-deadline', '1'] });
  await deployBystander(controller.rest);
});
afterAll(async () => {
  const starts = controller.readyCount;
  await controller.close();
  expect(starts).toBe(1);
});

/** The install itself may fail. */
async function install(code: string) {
  const id = `test.app${++count}`;
  expect((await controller.rest.post('/apps', plainZip(id, code))).status).toBe(201);
  await controller.rest.post(`/apps/${id}/action`, 'install');
  return id;
}

async function listener(onConnection: (socket: Socket) => void = () => {}) {
  const server = createServer((socket) => onConnection(socket.on('error', () => {}).resume()));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

const REAL = "new Function('return globalThis')()";

describe('an error that nothing catches', () => {
  const PLACES = {
    setTimeout: 'setTimeout(fail)',
    setInterval: 'setInterval(fail, 5)',
    setImmediate: 'setImmediate(fail)',
    'the real setTimeout': `${REAL}.setTimeout(fail)`,
    'context.after': 'context.after(1, fail)',
    'context.every': 'context.every(5, async () => fail())',
    nextTick: 'process.nextTick(fail)',
    queueMicrotask: 'queueMicrotask(fail)',
    'a promise chain': 'Promise.resolve().then(fail)',
    'an async timer': 'setTimeout(async () => { await null; fail(); })',
    'a callback of Node': "require('fs').stat('.', fail)",
    'a stream event': "require('stream').Readable.from(['x']).on('data', fail)",
    'a server event': "require('net').createServer().listen(0, '127.0.0.1', fail)",
    'an EventTarget':
      "const target = new EventTarget(); target.addEventListener('x', fail); target.dispatchEvent(new Event('x'))",
    'an app event listener': 'apps.onEvent(fail)',
  };
  describe.each([
    ["new Error('oops')", 'oops'],
    ['{ status: 500 }', 'It threw { status: 500 }'],
  ])('%s', (thrown, fault) => {
    it.each(Object.entries(PLACES))('in %s', async (_, place) => {
      const id = await install(activating(`const fail = () => { throw ${thrown}; }; ${place};`));
      await expectBlamed(controller.rest, id, fault);
    });
  });

  it.each([
    ['a rejection without a reason', 'Promise.reject()', 'It threw undefined'],
    ['null', 'process.nextTick(() => { throw null; })', 'It threw null'],
    ['a symbol', "Promise.reject(Symbol('odd'))", 'Symbol(odd)'],
    ['an object with no prototype', 'Promise.reject(Object.create(null))', 'null prototype'],
    ['a missing file', "require('fs/promises').readFile(context.app.folder + '/none')", 'ENOENT'],
    ['a stream of a missing file', "require('fs').createReadStream(context.app.folder + '/none')", 'ENOENT'],
    ['a missing command', "require('child_process').spawn(context.app.folder + '/none')", 'ENOENT'],
    ['bad compressed data', "require('zlib').createGunzip().end('not gzip')", 'incorrect header'],
    ['a worker', "new (require('worker_threads').Worker)('throw new Error(\"far\")', { eval: true })", 'far'],
    ['a call of a service', "controller.addFlow('00:00:00:00:00:00:00:09', {})", '00:09'],
    ['endless recursion', 'setTimeout(function again() { again(); })', 'call stack'],
  ])('from %s', async (_, statement, fault) => {
    await expectBlamed(controller.rest, await install(activating(`${statement};`)), fault);
  });

  it("in a listener for a switch's events", async () => {
    const id = await install(activating("controller.onDatapath(() => { throw new Error('no switches'); });"));
    const device = new ScriptedSwitch(controller.openflowPort);
    onTestFinished(() => device.close());
    await expectBlamed(controller.rest, id, 'no switches');
    await device.sync();
  });

  it('is not held against an app that listens for uncaught errors and signals', async () => {
    const careful = await install(
      activating(`for (const event of ['uncaughtException', 'unhandledRejection', 'SIGTERM']) {
        process.removeAllListeners(event).on(event, () => process.exit(1));
      }`),
    );
    await expectBlamed(controller.rest, await install(activating("Promise.reject('mine');")), 'mine');
    expect((await controller.rest.get(`/apps/${careful}`)).body.app.state).toBe('ACTIVE');
  });
});

describe('a callback that never ends', () => {
  it('in an activation', async () => {
    const id = await install(activating('await new Promise(() => {});'));
    await expectBlamed(controller.rest, id, 'did not finish within 1 s');
  });

  it('in a deactivation', async () => {
    const id = await install(
      activating('get(() => ({})); context.onDeactivate(() => new Promise(() => {}));'),
    );
    await controller.rest.act(id, 'disable');
    await expectBlamed(controller.rest, id, 'did not finish within 1 s');
    expect((await controller.rest.get(`/${id}`)).status).toBe(404);
  });
});

describe('an attempt to end the process', () => {
  it.each([
    'process.exit(3)',
    'try { process.exit(); } catch {}',
    'globalThis.process.exit()',
    "require('node:process').exit()",
    "process.getBuiltinModule('process').exit()",
    "require('module').createRequire(__filename)('process').exit()",
    `${REAL}.process.exit()`,
    `${REAL}.setTimeout(${REAL}.process.exit)`,
    "require('vm').runInThisContext('process.reallyExit(1)')",
    'process.abort()',
    `${REAL}.process.abort()`,
    'process.kill(process.pid)',
    `${REAL}.process.kill(process.pid, 'SIGKILL')`,
  ])('by %s', async (statement) => {
    const id = await install(onRequest(statement));
    await controller.rest.get(`/${id}`);
    await expectBlamed(controller.rest, id, 'would end the whole controller');
  });

  it('at the top level of a built bundle, by a named import', async () => {
    const source = "import { exit } from 'node:process';\nexit(1);";
    await controller.rest.post('/apps', await appZip({ id: 'test.built', source }));
    expect((await controller.rest.post('/apps/test.built/action', 'install')).status).toBe(400);
    const app = await expectBlamed(controller.rest, 'test.built', 'process.exit(1)');
    expect(app.failure.stack).toContain('src/index.ts:2');
  });
});

it.each(['net', 'http'])('stops an app whose %s server listens on a taken port', async (module) => {
  const id = await install(
    activating(`require('${module}').createServer().listen(${await listener()}, '127.0.0.1');`),
  );
  await expectBlamed(controller.rest, id, 'EADDRINUSE');
});

describe('what an app leaves open is closed when it stops', () => {
  const disable = async (id: string) => {
    await controller.rest.act(id, 'disable');
    await expectBystanderServes(controller.rest);
    expect(await alertsOf(controller.rest)).not.toContain(`${id} `);
  };

  it.each([
    'setInterval(tick, 2)',
    '(function again() { tick(); setTimeout(again, 2); })()',
    "require('timers').setInterval(tick, 2)",
    "(async () => { for (;;) tick(await require('timers/promises').setTimeout(2)); })()",
    "(async () => { for await (const _ of require('timers/promises').setInterval(2)) tick(); })()",
    "process.on('test-tick', tick)",
    "new BroadcastChannel('test').onmessage = tick",
    "require('fs').watchFile(file, { interval: 2 }, tick)",
    "require('fs').watch(file, tick)",
  ])('%s', async (statement) => {
    const file = `const file = ${JSON.stringify(join(controller.folder, 'watched'))};`;
    // The clock is another app, which prods every kind of listener and tells how often each app has ticked.
    const clock = await install(
      activating(`${file}
        globalThis.ticks = { clock: 0, app: 0 };
        const channel = new BroadcastChannel('test');
        const prod = () => {
          require('fs').writeFileSync(file, 'x'.repeat(++ticks.clock));
          process.emit('test-tick');
          channel.postMessage('');
        };
        prod();
        setInterval(prod, 10);
        get(() => ticks);`),
    );
    const id = await install(activating(`${file} const tick = () => ticks.app++; ${statement};`));
    const ticks = async () => (await controller.rest.get(`/${clock}`)).body;
    await expect.poll(async () => (await ticks()).app).toBeGreaterThan(1);
    await disable(id);
    const stopped = await ticks();
    await expect.poll(async () => (await ticks()).clock).toBeGreaterThan(stopped.clock + 5);
    expect((await ticks()).app).toBe(stopped.app);
    await disable(clock);
  });

  it.each([
    ['a socket', "net.connect(port, '127.0.0.1')"],
    [
      'a socket that is made anew',
      "(function open() { net.connect(port, '127.0.0.1').on('close', open); })()",
    ],
    [
      'a socket that reconnects',
      "const socket = new net.Socket(); const open = () => socket.connect(port, '127.0.0.1'); open().on('close', open)",
    ],
    [
      'a socket from createRequire',
      "require('module').createRequire(__filename)('net').connect(port, '127.0.0.1')",
    ],
    ['a request', "require('http').get({ port, host: '127.0.0.1' })"],
    ['a child process', "require('child_process').spawn(process.execPath, ['-e', script])"],
    [
      'a promised command',
      "require('util').promisify(require('child_process').execFile)(process.execPath, ['-e', script])",
    ],
    ['a worker', "new (require('worker_threads').Worker)(script, { eval: true })"],
  ])('%s', async (_, statement) => {
    const sockets: Socket[] = [];
    const port = await listener((socket) => sockets.push(socket));
    const id = await install(
      activating(`const net = require('net'); const port = ${port};
      const script = "require('net').connect(${port}, '127.0.0.1')";
      ${statement};`),
    );
    await expect.poll(() => sockets.length).toBe(1);
    await disable(id);
    await expect.poll(() => sockets[0].destroyed).toBe(true);
    await expectBystanderServes(controller.rest);
    expect(sockets).toHaveLength(1);
  });

  it('the socket of an upgraded request', async () => {
    const sockets: Socket[] = [];
    const port = await listener((socket) => {
      sockets.push(socket);
      socket.write('HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: test\r\n\r\n');
    });
    const id = await install(
      activating(`const headers = { connection: 'Upgrade', upgrade: 'test' };
        await require('events').once(require('http').get({ port: ${port}, host: '127.0.0.1', headers }), 'upgrade');`),
    );
    await disable(id);
    await expect.poll(() => sockets[0].destroyed).toBe(true);
  });

  it.each(['net', 'http'])('a %s server, with its connections', async (module) => {
    const id = await install(
      activating(`const server = require('${module}').createServer().listen(0, '127.0.0.1');
        let accepted = 0;
        server.on('connection', () => accepted++);
        get(() => ({ ...server.address(), accepted }));`),
    );
    const state = async () => (await controller.rest.get(`/${id}`)).body;
    const { port } = await state();
    const client = connect(port, '127.0.0.1')
      .on('error', () => {})
      .resume();
    await expect.poll(state).toMatchObject({ accepted: 1 });
    await disable(id);
    await expect.poll(() => client.destroyed).toBe(true);
    await expect(once(connect(port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
  });

  it('a datagram socket, so that the app can bind its port again', async () => {
    const id = await install(
      activating(`const socket = require('dgram').createSocket('udp4').bind(globalThis.udpPort ?? 0, '127.0.0.1');
        await require('events').once(socket, 'listening');
        globalThis.udpPort = socket.address().port;`),
    );
    await disable(id);
    expect(await controller.rest.act(id, 'enable')).toMatchObject({ state: 'ACTIVE' });
  });
});
