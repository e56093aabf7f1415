import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { caravan } from '../support/command.ts';
import { ADMIN, startController } from '../support/controller.ts';

const controller = await startController();
afterAll(() => controller.close());
const request = join(controller.dataDir, 'password-reset.json');
const reset = (args, input) => caravan(['reset-password', '--data', controller.dataDir, ...args], { input });
const logIn = (user, password) => controller.anonymous.post('/auth', { login: { user, password } });

test('while the controller runs, the new password works at once and the old login ends', async () => {
  const { stdout } = await reset([]);
  const [, password] = /^admin is now an admin with the password (\w{24})\n$/.exec(stdout);
  expect((await logIn('admin', password)).status).toBe(200);
  expect((await logIn('admin', ADMIN.password)).status).toBe(401);
  expect((await controller.rest.get('/apps')).status).toBe(401);
  expect(controller.output).not.toContain(password);
  expect((await reset(['--password-stdin'], ADMIN.password)).code).toBe(0);
});

test('a request in a newer format is reported, and not carried out', async () => {
  writeFileSync(request, '{"format":2}');
  await expect.poll(() => controller.output, { timeout: 10_000 }).toContain('its format is 2');
});

test('while it is stopped, the next start makes the user an admin', async () => {
  await controller.kill();
  expect((await reset(['rescue', '--password-stdin'], 'cafe\u0301 au lait\n')).stdout).toContain(
    'once the controller starts',
  );
  expect(readFileSync(request, 'utf8')).not.toContain('au lait');
  await controller.start();
  expect((await logIn('rescue', 'café au lait')).body.record.role).toBe('admin');
  expect(existsSync(request)).toBe(false);
});

test('a wrong folder or a short password is refused', async () => {
  expect(await reset(['--data', controller.folder])).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('--data'),
  });
  expect(await reset(['--password-stdin'], 'short')).toMatchObject({ code: 2 });
});
