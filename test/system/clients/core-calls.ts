import { join } from 'node:path';
import { expect, test } from 'vitest';
import { appZip } from '../../support/apps.ts';
import { ADMIN } from '../../support/controller.ts';
import { RestClient } from '../../support/rest-client.ts';
import { run } from '../support/command.ts';
import { DEBIAN_PYTHON } from '../support/needs.ts';
import type { Bed } from './bed.ts';

export function coreCalls(bed: Bed): void {
  const call = (method: string, ...args: unknown[]) => bed.client.call(method, ...args);

  test('the support report, whole and in part', async () => {
    expect(await call('get_support')).toContainEqual(
      expect.objectContaining({ id: 'alert', title: 'Alert Framework' }),
    );
    const [entry, ...others] = await call('get_support', 'alert');
    expect([entry.id, others]).toEqual(['alert', []]);
    expect(entry.content).not.toHaveLength(0);
    expect(await call('get_support', 'alert', 'content')).toEqual([{ content: expect.any(Array) }]);
    for (const each of await call('get_support', null, 'title')) expect(Object.keys(each)).toEqual(['title']);
  });

  test('there is an install id, and no licence', async () => {
    const { bytes } = await bed.controller.rest.get('/licenses/installid');
    expect(await call('get_install_id')).toBe(String(bytes));
    expect(bytes).not.toHaveLength(0);
    // The client reads the list and forgets to return it.
    expect(await call('get_licenses')).toBeNull();
    await expect(call('add_license', 'A-KEY')).rejects.toThrow('IllegalArgument');
    await expect(call('get_licence_detail', 1)).rejects.toThrow('NotFound');
    await expect(call('deactivate_license', 1)).rejects.toThrow('NotFound');
  });

  test("shipped apps answer to the original's ids", async () => {
    expect(await call('get_apps')).toContainEqual(
      expect.objectContaining({ uid: 'caravan.path-daemon', vendor: 'Caravan', state: 'ACTIVE' }),
    );
    for (const id of ['com.hp.sdn.ctl.path', 'com.hp.sdn.ctl.diag', 'com.hp.sdn.ctl.linkdisco'])
      expect(await call('get_app_info', id)).toMatchObject({ state: 'ACTIVE', version: '1.0.0' });
    expect(await call('get_app_health', 'com.hp.sdn.ctl.path')).toMatchObject({ state: 'ACTIVE' });
  });

  test('an app goes through its life', async () => {
    const uid = 'test.managed';
    await bed.controller.rest.post('/apps', await appZip({ id: uid, version: '2.1.0' }));
    expect(await call('get_app_info', uid)).toMatchObject({
      uid,
      version: '2.1.0',
      state: 'STAGED',
      deployed: '1970-01-01T00:00:00.000Z',
    });
    for (const [action, state] of [
      ['install', 'ACTIVE'],
      ['start', 'ACTIVE'],
      ['stop', 'RESOLVED'],
      ['start', 'ACTIVE'],
      ['disable', 'DISABLED'],
      ['enable', 'ACTIVE'],
    ]) {
      await call('manage_app', uid, action);
      expect([action, (await call('get_app_info', uid)).state]).toEqual([action, state]);
    }
    await expect(call('manage_app', uid, 'dance')).rejects.toThrow('IllegalArgument');
    await call('uninstall_app', uid);
    await expect(call('get_app_info', uid)).rejects.toThrow('NotFound');
  });

  test('the logs are saved as a zip that holds a zip', async () => {
    const name = await call('download_logs');
    expect(name).toMatch(/^[\w.-]+\.zip$/);
    const listing = await run([DEBIAN_PYTHON, '-m', 'zipfile', '--list', join(bed.controller.folder, name)]);
    expect(listing).toMatch(/^\S+\.zip /m);
  });

  test('both ways of logging in and out', async () => {
    const { token, token_expiration } = await call('login', ADMIN.user, ADMIN.password);
    const [year, month, day, hour, minute] = token_expiration;
    const hoursLeft = (Date.UTC(year, month - 1, day, hour, minute) - Date.now()) / 3_600_000;
    expect(hoursLeft).toBeCloseTo(24, 1);
    const status = async () => (await new RestClient(bed.controller.origin, token).get('/apps')).status;
    expect(await status()).toBe(200);
    await call('logout', token);
    expect(await status()).toBe(401);
    await expect(call('login', ADMIN.user, 'wrong')).rejects.toThrow('HTTPError: 401');

    await call('delete_auth');
    await call('get_auth');
    expect(await call('get_datapaths')).toHaveLength(2);
  });
}
