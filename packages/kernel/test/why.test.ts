import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { writeZip } from '../src/archive/index.ts';
import { component, reference, service, token } from '../src/model/index.ts';
import { appFiles, bytes, startRig } from './support/rig.ts';

const [A, B] = [token('a'), token('b')];
const link = (name, provides, need) =>
  component({ name, provides, needs: need && { need }, activate: () => ({}) });
/** The first chain of an explanation, top to root. */
const chain = ({ code, subject, because }) => [
  `${code} ${subject}`,
  ...(because[0] ? chain(because[0]) : []),
];
const root = (cause) => (cause.because[0] ? root(cause.because[0]) : cause);

test('the chain leads through other apps to the one that failed', async () => {
  const rig = await startRig();
  const base = component({
    name: 'c',
    provides: B,
    activate: (_, context) => Object.assign(rig.shared, { context }),
  });
  await rig.deploy('top', [link('c', undefined, A)]);
  await rig.deploy('middle', [link('c', A, B)]);
  await rig.deploy('base', [base]);
  expect(chain(rig.kernel.wiring.why('top'))).toEqual(['running top']);

  rig.shared.context.after(0, () => JSON.parse('{'));
  await expect.poll(() => rig.apps.get('base').state).toBe('DISABLED');
  const why = rig.kernel.wiring.why('top');
  expect(chain(why)).toEqual([
    'waiting top',
    'waiting top.c',
    'waiting middle.c',
    'missing-service middle.c',
    'failed base',
  ]);
  expect(root(why).failure).toMatchObject({
    component: 'base.c',
    stack: expect.stringContaining('why.test.ts'),
  });
});

test.each([
  ['version-range', {}, token('a', '2.0.0'), A, 'its version 2.0.0 is outside the range ^1.0.0'],
  [
    'filter',
    {},
    service(A, { properties: { ports: 8 } }),
    reference(A, { target: '(ports>=24)' }),
    '"ports":8',
  ],
  ['private-service', { scoped: true }, A, A, 'keeps it private'],
])('a service that does not fit says why: %s', async (code, manifest, offer, need, message) => {
  const rig = await startRig();
  await rig.deploy({ id: 'provider', ...manifest }, [
    link('c', offer),
    link('own', undefined, offer.token ?? offer),
  ]);
  await rig.deploy('user', [link('c', undefined, need)]);
  expect(rig.states()['provider.own']).toBe('active');
  expect(root(rig.kernel.wiring.why('user'))).toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
});

test('a mandatory cycle is reported with its path', async () => {
  const rig = await startRig();
  await rig.deploy('x', [link('c', A, B)]);
  await rig.deploy('y', [link('c', B, A)]);
  expect(await rig.apps.health('x')).toEqual({
    status: 'WARN',
    reason: 'Mandatory references form a cycle: x.c -> y.c -> x.c. Make one of them optional.',
  });
});

test('apps that require each other are reported with their path', async () => {
  const rig = await startRig();
  await rig.deploy({ id: 'x', requires: { apps: { y: '*' } } });
  await rig.deploy({ id: 'y', requires: { apps: { x: '*' } } });
  expect(root(rig.kernel.wiring.why('x')).message).toContain('x -> y -> x');
});

test('a failed activation points into the source that the map names', async () => {
  const rig = await startRig();
  const source = `import { component } from 'sdk';\nexport default component({ name: 'c', activate(): void {\n  throw new Error('broken');\n} });`;
  const { code, map } = transformSync(source, {
    loader: 'ts',
    format: 'cjs',
    sourcemap: true,
    sourcefile: '../../src/index.ts',
  });
  await rig.apps.stage(
    writeZip(appFiles({ id: 'app' }, { main: code }).set('bundles/main/index.cjs.map', bytes(map))),
  );
  await expect(rig.apps.act('app', 'install')).rejects.toThrow('app failed to start and is disabled: broken');
  expect(rig.kernel.wiring.why('app').failure.stack).toContain('(src/index.ts:3:9)');
});

test('the graph shows what is bound to what', async () => {
  const rig = await startRig();
  await rig.deploy('app', [link('user', undefined, A), link('provider', A)]);
  expect(rig.kernel.wiring.graph().find(({ id }) => id === 'app.user').references).toEqual([
    {
      name: 'need',
      service: 'a',
      cardinality: '1..1',
      policy: 'static',
      greedy: false,
      version: '^1.0.0',
      boundTo: ['app.provider'],
    },
  ]);
});
