import { expect, test } from 'vitest';
import { dependencyProblems, runTimeNeeds } from '../pack/dependencies.ts';
import { notices } from '../pack/notices.ts';
import { readPackage } from '../pack/packages.ts';

test('the root package declares just what an installation needs', () => {
  expect(dependencyProblems(readPackage('.').dependencies, runTimeNeeds())).toEqual([]);
});

test('a missing, different or unused dependency is named', () => {
  const needs = ['a', 'b', 'c'].map((name) => ({ name, range: '^2.0.0', by: 'sdk' }));
  expect(dependencyProblems({ a: '^2.0.0', b: '^1.0.0', d: '*' }, needs)).toEqual([
    'sdk needs "b": "^2.0.0"',
    'sdk needs "c": "^2.0.0"',
    'nothing that is installed needs "d"',
  ]);
});

test('npm can read the root package', () => {
  const { dependencies, devDependencies } = readPackage('.');
  expect(JSON.stringify([dependencies, devDependencies])).not.toContain('workspace:');
});

test('the notices cover libraries that are bundled, directly or not, and no others', () => {
  const text = notices();
  for (const name of ['commander', 'fastify', 'find-my-way'])
    expect(text).toMatch(new RegExp(`^${name} \\S+ \\(MIT\\)\\n\\n[^=]*Copyright`, 'm'));
  expect(text).not.toMatch(/^(vitest|typescript) \d/m);
});
