import { expect, test } from 'vitest';
import { component, setting } from '../src/model/index.ts';
import { startRig } from './support/rig.ts';

const config = {
  age: setting.integer({ default: 14, minimum: 1, maximum: 31, description: 'Days' }),
  on: setting.boolean({ default: true, description: 'Whether' }),
  mode: setting.choice(['weak', 'strict'], { default: 'weak', description: 'How' }),
  password: setting.secret({ description: 'Key' }),
};

async function configured({ live }) {
  const [rig, trace, saved] = [await startRig(), [], []];
  const use =
    (what) =>
    ({ age, password }) => {
      if (password === 'hunter2') throw new Error(`cannot log in with ${password}`);
      trace.push(`${what} ${age}`);
    };
  const activate = (_, context) => {
    use('activate')(context.config);
    if (live) context.onModified(use('modified'));
  };
  await rig.deploy('app', [component({ name: 'c', aliases: ['com.hp.Old'], config, activate })]);
  const { configurations } = rig.kernel;
  const update = (changes) =>
    configurations.update('com.hp.Old', changes, async (values) => void saved.push(values));
  return { rig, trace, saved, configurations, update };
}

test.each([
  [true, ['activate 14', 'modified 7', 'modified 14']],
  [false, ['activate 14', 'activate 7', 'activate 14']],
])('a change and a reset are converted, applied and saved (live: %s)', async (live, expected) => {
  const { trace, saved, update } = await configured({ live });
  await update({ age: ' 7 ', on: 'FALSE', mode: 'Strict' });
  await update({ age: null });
  expect(trace).toEqual(expected);
  expect(saved).toEqual([
    { age: 7, on: false, mode: 'strict' },
    { on: false, mode: 'strict' },
  ]);
});

test.each([
  [{ age: '0' }, '"age" must be a whole number from 1 to 31, not "0".'],
  [{ age: '' }, 'a whole number'],
  [{ age: 1.5 }, 'a whole number'],
  [{ on: 'maybe' }, 'true or false'],
  [{ age: 3, mode: 'none' }, 'one of weak, strict'],
  [{ toString: 1 }, 'Its keys are age, on, mode, password.'],
])('%j is refused, and nothing changes', async (changes, message) => {
  const { trace, saved, update } = await configured({ live: true });
  await expect(update(changes)).rejects.toThrow(message);
  expect([trace, saved]).toEqual([['activate 14'], []]);
});

test.each([true, false])(
  'values that make it fail are taken back, and no secret shows (live: %s)',
  async (live) => {
    const { rig, saved, update } = await configured({ live });
    await expect(update({ password: 'hunter2' })).rejects.toThrow(
      'keeps the old ones: cannot log in with [secret]',
    );
    await rig.kernel.settled();
    expect([rig.states()['app.c'], saved]).toEqual(['active', []]);
    expect(JSON.stringify(await update({ password: 'sesame' }))).not.toContain('sesame');
  },
);

test('values that cannot be saved are taken back', async () => {
  const { trace, configurations } = await configured({ live: true });
  await expect(
    configurations.update('app.c', { age: 2 }, () => Promise.reject(new Error('full'))),
  ).rejects.toThrow('full');
  expect(trace).toEqual(['activate 14', 'modified 2', 'modified 14']);
});

test('a stored value that no longer fits gives way to the default', async () => {
  const { rig, configurations } = await configured({ live: true });
  configurations.restore('app.c', { age: 99, on: false });
  await rig.kernel.settled();
  expect(configurations.get('app.c').keys).toMatchObject({ age: { value: 14 }, on: { value: false } });
});
