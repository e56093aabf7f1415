import { describe, expect, test } from 'vitest';
import {
  CaravanError,
  type ComponentContext,
  component,
  many,
  optional,
  perApp,
  perComponent,
  reference,
  service,
  token,
} from '../src/model/index.ts';
import { startRig } from './support/rig.ts';

const Clock = token('clock');
const Other = token('other');
const provider = (name, options = {}, offered = Clock) =>
  component({ name, provides: service(offered, options), activate: () => ({ name }) });

/** A consumer that writes down all that happens to it. */
function consumer(need, trace) {
  return component({
    name: 'consumer',
    needs: { clock: need },
    activate({ clock }, context) {
      clock?.watch?.({
        bind: ({ name }) => trace.push(`bind ${name}`),
        unbind: ({ name }) => trace.push(`unbind ${name}`),
        updated: ({ name }, { zone }) => trace.push(`updated ${name} ${zone}`),
      });
      trace.push(clock?.watch ? 'activate' : `activate ${[clock].flat().map((each) => each?.name)}`);
      context.onDeactivate((reason) => trace.push(`deactivate ${reason}`));
    },
  });
}

/** What the consumer sees when `low`, then `high`, are installed, and then removed in the same order. */
describe.each([
  [
    '1..1 static reluctant',
    Clock,
    ['activate low', 'deactivate reference-changed', 'activate high', 'deactivate reference-changed'],
  ],
  [
    '0..1 static greedy',
    reference(Clock, { cardinality: '0..1', greedy: true }),
    [
      'activate ',
      'deactivate reference-changed',
      'activate low',
      'deactivate reference-changed',
      'activate high',
      'deactivate reference-changed',
      'activate ',
    ],
  ],
  ['0..n static reluctant', reference(Clock, { cardinality: '0..n' }), ['activate ']],
  [
    '0..1 dynamic reluctant',
    optional(Clock),
    ['activate', 'bind low', 'bind high', 'unbind low', 'unbind high'],
  ],
  ['0..n dynamic', many(Clock), ['activate', 'bind low', 'bind high', 'unbind low', 'unbind high']],
  [
    '1..1 dynamic greedy',
    reference(Clock, { policy: 'dynamic', greedy: true }),
    ['bind low', 'activate', 'bind high', 'unbind low', 'deactivate reference-changed', 'unbind high'],
  ],
])('a %s reference', (_, need, expected) => {
  test('follows Declarative Services', async () => {
    const [rig, trace] = [await startRig(), []];
    await rig.deploy('user', [consumer(need, trace)]);
    await rig.deploy('low', [provider('low')]);
    await rig.deploy('high', [provider('high', { ranking: 5 })]);
    await rig.apps.uninstall('low');
    await rig.apps.uninstall('high');
    expect(trace).toEqual(expected);
  });
});

test('bundles start in manifest order, and stop in reverse with each scope newest first', async () => {
  const [rig, trace] = [await startRig(), []];
  const step = (name) =>
    component({
      name,
      async activate(_, { scope }) {
        await new Promise(setImmediate);
        trace.push(name);
        scope.defer(() => trace.push(`${name} first`));
        scope.defer(() => new Promise(setImmediate).then(() => trace.push(`${name} second`)));
      },
    });
  await rig.deploy('app', { z: [step('z')], a: [step('a')] });
  await rig.apps.act('app', 'disable');
  expect(trace).toEqual(['z', 'a', 'a second', 'a first', 'z second', 'z first']);
});

test('components that one service lets start do so in the order in which they were loaded', async () => {
  const started = [];
  const noted = (name, needs, provides) =>
    component({ name, needs, provides, activate: () => ({ place: started.push(name) }) });
  const rig = await startRig();
  await rig.deploy('app', [
    noted('a', { clock: Clock }, Other),
    noted('b', { other: Other }),
    noted('c', { clock: Clock }),
  ]);
  await rig.deploy('provider', [provider('clock')]);
  expect(started).toEqual(['a', 'b', 'c']);
});

test('a disposed scope refuses a registration, and undoes it', async () => {
  const rig = await startRig();
  await rig.deploy('app', [
    component({ name: 'c', activate: (_, context) => Object.assign(rig.shared, { context }) }),
  ]);
  await rig.apps.act('app', 'disable');
  const { scope, provide, every } = rig.shared.context;
  let undone = false;
  expect(() =>
    scope.defer(() => {
      undone = true;
    }),
  ).toThrow('app.c has stopped');
  expect(() => provide(Clock, {})).toThrow('app.c has stopped');
  expect(() => every(1, () => {})).toThrow('app.c has stopped');
  expect([undone, scope.signal.aborted]).toEqual([true, true]);
});

test('work that outlives its app can still log, and its failure is no fault', async () => {
  const rig = await startRig();
  let context: ComponentContext;
  let fail: (error: Error) => void;
  const activate = (_, given) => {
    context = given;
    context.after(
      0,
      () =>
        new Promise((_resolve, reject) => {
          fail = reject;
        }),
    );
  };
  await rig.deploy('slow', [component({ name: 'c', activate })]);
  await expect.poll(() => fail).toBeDefined();
  await rig.apps.uninstall('slow');
  context.log.info('Late');
  fail(new Error('Too late'));
  await expect
    .poll(() => rig.logs.slice(-2))
    .toEqual(['Late', 'A timer task failed after its component stopped']);
});

test('a listener can be taken back, and none can be added after the stop', async () => {
  const [rig, heard] = [await startRig(), []];
  const listener = (reason) => heard.push(reason);
  let kept: ComponentContext;
  const main = component({
    name: 'main',
    activate(_, context) {
      kept = context;
      context.onDeactivate(listener);
      const second = context.onDeactivate(listener);
      second.dispose();
      second.dispose();
    },
  });
  await rig.deploy('user', [main]);
  await rig.apps.uninstall('user');
  expect(heard).toEqual(['app-stopping']);
  for (const add of [kept.onDeactivate, kept.onModified, kept.addHealthCheck])
    expect(() => add(listener)).toThrow('user.main has stopped');
});

test('a service added while running is bound, updated, filtered out and withdrawn', async () => {
  const [rig, trace] = [await startRig(), []];
  await rig.deploy('user', [consumer(many(Clock, { target: '(zone=e*)' }), trace)]);
  await rig.deploy('app', [
    component({ name: 'c', activate: (_, context) => Object.assign(rig.shared, { context }) }),
  ]);
  const registration = rig.shared.context.provide(Clock, { name: 'x' }, { properties: { zone: 'eu' } });
  for (const zone of ['east', 'us', 'eu']) {
    await rig.kernel.settled();
    registration.update({ properties: { zone } });
  }
  await rig.kernel.settled();
  registration.dispose();
  await rig.kernel.settled();
  expect(trace).toEqual(['activate', 'bind x', 'updated x east', 'unbind x', 'bind x', 'unbind x']);
});

test('factories make one instance for each app or component, and end it with its consumer', async () => {
  const [rig, trace] = [await startRig(), []];
  const make = ({ id, scope }) => {
    trace.push(`+${id}`);
    scope.defer(() => trace.push(`-${id}`));
    return {};
  };
  const factories = component({
    name: 'f',
    provides: { clock: Clock, other: Other },
    activate: () => ({ clock: perApp(make), other: perComponent(make) }),
  });
  const user = (name) => component({ name, needs: { clock: Clock, other: Other }, activate() {} });
  await rig.deploy('factories', [factories]);
  await rig.deploy('app', [user('one'), user('two')]);
  await rig.apps.uninstall('app');
  expect(trace).toEqual(['+app', '+app.one', '+app.two', '-app.two', '-app.one', '-app']);
});

test('a factory that throws is the fault of its provider, unless it refuses the consumer', async () => {
  const rig = await startRig();
  const throwing = (error) =>
    component({
      name: 'f',
      provides: Clock,
      activate: () =>
        perApp(() => {
          throw error;
        }),
    });
  await rig.deploy('buggy', [throwing(new TypeError('oops'))]);
  await rig.deploy('user', [consumer(Clock, [])]);
  await rig.kernel.settled();
  expect([rig.apps.get('buggy').state, rig.apps.get('user').state]).toEqual(['DISABLED', 'ACTIVE']);
  await rig.deploy('strict', [throwing(new CaravanError('forbidden', 'no', 'not for you'))]);
  await rig.kernel.settled();
  expect([rig.apps.get('strict').state, rig.apps.get('user').failure.message]).toEqual([
    'ACTIVE',
    'not for you',
  ]);
});

test('a delayed component runs only while it is used', async () => {
  const rig = await startRig();
  await rig.deploy('lazy', [component({ name: 'c', delayed: true, provides: Clock, activate: () => ({}) })]);
  expect(rig.states()['lazy.c']).toBe('ready');
  await rig.deploy('user', [consumer(Clock, [])]);
  expect(rig.states()['lazy.c']).toBe('active');
  await rig.apps.uninstall('user');
  expect(rig.states()['lazy.c']).toBe('ready');
});

test('a consumer that waits keeps nothing of the provider that has gone', async () => {
  const rig = await startRig();
  const trace = [];
  await rig.deploy('user', [consumer(Clock, trace)]);
  const main = `const { component, token } = require('sdk');
    const clock = { name: 'first' };
    require('shared').clock = new WeakRef(clock);
    exports.default = component({ name: 'c', provides: token('clock'), activate: () => clock });`;
  await rig.deploy('first', { main });
  await rig.apps.uninstall('first');
  const left = () => {
    gc();
    return rig.shared.clock.deref();
  };
  await expect.poll(left).toBeUndefined();
  await rig.deploy('second', [provider('second')]);
  expect(trace).toEqual(['activate first', 'deactivate reference-changed', 'activate second']);
});

test('a cycle with an optional reference resolves', async () => {
  const rig = await startRig();
  const a = component({
    name: 'a',
    provides: Clock,
    needs: { other: optional(Other) },
    activate: ({ other }) => Object.assign(rig.shared, { other }),
  });
  const b = component({
    name: 'b',
    provides: Other,
    needs: { clock: Clock },
    activate: () => ({ name: 'b' }),
  });
  await rig.deploy('app', [b, a]);
  expect(rig.shared.other.current).toEqual({ name: 'b' });
});

test.each([false, true])(
  'a chain deeper than the call stack starts, is explained and stops (delayed: %s)',
  async (delayed) => {
    const rig = await startRig();
    const link = (n) => token(`link${n}`);
    const chain = Array.from({ length: 10_000 }, (_, n) =>
      component({
        name: `c${n}`,
        delayed: delayed && n < 9999,
        needs: { below: link(n) },
        provides: link(n + 1),
        activate: () => ({}),
      }),
    ).reverse();
    await rig.deploy('chain', chain);
    expect((await rig.apps.health('chain')).reason).toContain('No running app provides the service link0.');
    await rig.deploy('root', [provider('root', {}, link(0))]);
    expect(new Set(Object.values(rig.states()))).toEqual(new Set(['active']));
    await rig.apps.uninstall('root');
    expect(rig.states()['chain.c9999']).toBe('waiting');
  },
);

test('an activation that finds a service unavailable is tried again, and is no fault', async () => {
  const timers = [];
  const rig = await startRig({
    clock: { now: () => 0, after: (_, task) => timers.push(task) && (() => {}) },
  });
  const activate = () => {
    if (timers.length === 0) throw new CaravanError('unavailable', 'store-down', 'The store is down.');
  };
  await rig.deploy('app', [component({ name: 'c', activate })]);
  expect(await rig.apps.health('app')).toMatchObject({
    status: 'CRITICAL',
    reason: expect.stringContaining('is down'),
  });
  timers[0]();
  await rig.kernel.settled();
  expect(await rig.apps.health('app')).toEqual({ status: 'OK' });
});

test.each([
  [{ name: 'a.b' }, 'needs a name'],
  [{ delayed: true }, 'would never run'],
  [{ needs: { clock: undefined } }, '"clock", which is not a token'],
  [{ needs: { clock: optional(Clock, { target: 'a=b' }) } }, 'needs "(" at character 1'],
  [{ needs: { clock: optional(Clock, { version: 'new' }) } }, 'semver range'],
  [{ provides: Clock }, 'did not return that service'],
])('a wrong declaration is named: %j', async (wrong, message) => {
  const rig = await startRig();
  await expect(rig.deploy('app', [component({ name: 'c', activate() {}, ...wrong })])).rejects.toThrow(
    message,
  );
});
