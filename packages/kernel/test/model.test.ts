import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Monitor, TOKENS } from './support/monitor.ts';
import { scratch, startRig } from './support/rig.ts';

const rarely = (odds) => fc.nat(odds).map((roll) => roll === 1);
const service = fc.nat(TOKENS.length - 1);
const plan = fc.record({
  provides: fc.array(
    fc.record({ service, ranking: fc.nat(2), per: fc.constantFrom('all', 'app', 'component') }),
    {
      maxLength: 2,
    },
  ),
  needs: fc.array(
    fc.record({
      service,
      cardinality: fc.constantFrom('0..1', '1..1', '0..n', '1..n'),
      policy: fc.constantFrom('static', 'dynamic'),
      greedy: fc.boolean(),
      colour: fc.constantFrom(undefined, undefined, undefined, 'red', 'blue'),
    }),
    { maxLength: 2 },
  ),
  delayed: rarely(2),
  fails: rarely(19),
  liveConfig: fc.boolean(),
  pauses: fc.nat(2),
});
const id = fc.constantFrom('a', 'b', 'c', 'd');
const deploy = fc.record({
  do: fc.constant('deploy'),
  id,
  plans: fc.array(plan, { minLength: 1, maxLength: 3 }),
});
const step = fc.oneof(
  { weight: 5, arbitrary: deploy },
  {
    weight: 4,
    arbitrary: fc.record({
      do: fc.constantFrom('disable', 'enable', 'stop', 'rollback', 'uninstall', 'fault'),
      id,
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({
      do: fc.constant('configure'),
      id,
      colour: fc.constantFrom('red', 'blue', 'poison'),
    }),
  },
);

/** What should be installed and running. A component is satisfied if the least fixed point says so. */
class Model {
  apps = new Map();
  colours = new Map();

  components() {
    return [...this.apps].flatMap(([app, { running, current }]) =>
      running ? current.plans.map((each, index) => ({ ...each, id: `${app}.c${index}` })) : [],
    );
  }

  offers(need, providers, consumer) {
    return providers
      .filter(
        ({ id }) => id !== consumer.id && (!need.colour || need.colour === (this.colours.get(id) ?? 'red')),
      )
      .flatMap(({ id, provides }) =>
        provides.flatMap((offer, index) => (offer.service === need.service ? { id, index, ...offer } : [])),
      );
  }

  satisfied() {
    for (let known = []; ; ) {
      const now = this.components().filter((each) =>
        each.needs.every((need) => need.cardinality[0] === '0' || this.offers(need, known, each).length > 0),
      );
      if (now.length === known.length) return now;
      known = now;
    }
  }
}

async function perform(step, rig, model, monitor, version) {
  const app = model.apps.get(step.id);
  const works = (promise, ...codes) =>
    promise.then(
      () => true,
      (error) => {
        expect(codes, error.stack).toContain(error.code);
        return false;
      },
    );
  if (step.do === 'deploy') {
    const next = { version, plans: step.plans };
    const bundles = Object.fromEntries(
      step.plans.map((each, at) => [`b${at}`, [monitor.descriptor(each, `c${at}`)]]),
    );
    const deployed = await works(
      rig.deploy({ id: step.id, version }, bundles),
      app ? 'upgrade-failed' : 'start-failed',
    );
    if (deployed || !app) model.apps.set(step.id, { current: next, previous: app?.current, running: true });
  } else if (!app) {
    await expect(rig.apps.act(step.id, 'enable')).rejects.toMatchObject({ kind: 'not-found' });
  } else if (step.do === 'rollback') {
    if (await works(rig.apps.act(step.id, 'rollback'), app.previous ? 'upgrade-failed' : 'no-previous')) {
      Object.assign(app, { current: app.previous, previous: app.current, running: true });
    }
  } else if (step.do === 'uninstall') {
    await rig.apps.uninstall(step.id);
    model.apps.delete(step.id);
  } else if (step.do === 'configure') {
    const update = rig.kernel.configurations.update(`${step.id}.c0`, { colour: step.colour }, async () => {});
    if (await works(update, app.running ? 'config-rejected' : 'no-such-component')) {
      model.colours.set(`${step.id}.c0`, step.colour);
    }
  } else if (step.do === 'fault') {
    const victim = [...monitor.live].find(({ context }) => context.app.id === step.id);
    if (!victim) return;
    monitor.guilty.add(step.id);
    victim.context.after(0, () => Promise.reject(new Error('planned failure')));
    await expect.poll(() => rig.apps.get(step.id).state, { interval: 1 }).toBe('DISABLED');
  } else {
    await works(rig.apps.act(step.id, step.do), 'start-failed');
    app.running = step.do === 'enable';
  }
}

function verify(rig, model, monitor) {
  expect(monitor.breaches).toEqual([]);
  for (const { type, app, failure } of rig.events.splice(0)) {
    if (type !== 'FAILED') continue;
    expect(monitor.guilty, failure.message).toContain(app.id);
    model.apps.get(app.id).running = false;
  }
  monitor.guilty.clear();
  const installed = rig.apps.list().filter(({ shipped }) => !shipped);
  expect(
    Object.fromEntries(installed.map((app) => [app.id, [app.version, app.running, app.state === 'ACTIVE']])),
  ).toEqual(
    Object.fromEntries(
      [...model.apps].map(([app, { current, running }]) => [app, [current.version, running, running]]),
    ),
  );

  const satisfied = model.satisfied();
  const states = rig.states();
  const instances = new Map([...monitor.live].map((instance) => [instance.id, instance]));
  const inUse = new Set(
    [...monitor.live].flatMap(({ held }) => held.flat().map(({ provider }) => provider.id)),
  );
  expect(instances.size).toBe(monitor.live.size);
  for (const each of model.components()) {
    const idle = each.delayed && each.provides.length > 0 && !inUse.has(each.id);
    const expected = !satisfied.some(({ id }) => id === each.id) ? 'waiting' : idle ? 'ready' : 'active';
    expect(states[each.id], each.id).toBe(expected);
    expect(instances.has(each.id), each.id).toBe(expected === 'active');
    if (expected !== 'active') continue;
    for (const [at, need] of each.needs.entries()) {
      const offers = model.offers(need, satisfied, each);
      const held = instances
        .get(each.id)
        .held[at].map(({ provider, index }) =>
          offers.find((offer) => offer.id === provider.id && offer.index === index),
        );
      expect(held).not.toContain(undefined);
      if (need.cardinality[3] === '1') expect(held.length).toBeLessThan(2);
      if (need.policy === 'static') continue;
      expect(held.length, each.id).toBe(
        need.cardinality[3] === 'n' ? offers.length : Math.min(offers.length, 1),
      );
      if (need.greedy && need.cardinality === '0..1' && held[0]) {
        expect(held[0].ranking).toBe(Math.max(...offers.map(({ ranking }) => ranking)));
      }
    }
  }
}

test('the rules hold after every step of random installs, stops, upgrades, failures and config changes', async () => {
  const root = scratch();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 25, size: 'max' }), async (steps) => {
      const rig = await startRig({ dataDir: mkdtempSync(join(root, 'run-')) });
      const [model, monitor] = [new Model(), new Monitor()];
      try {
        for (const [index, each] of steps.entries()) {
          await perform(each, rig, model, monitor, `1.0.${index}`);
          await rig.kernel.settled();
          verify(rig, model, monitor);
        }
      } finally {
        await rig.kernel.stop();
      }
      expect([monitor.breaches, monitor.live.size, monitor.openScopes]).toEqual([[], 0, 0]);
    }),
    { numRuns: Number(process.env.RUNS ?? 100) },
  );
}, 600_000);
