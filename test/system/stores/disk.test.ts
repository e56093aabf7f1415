import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { testFolder } from '../../../plugins/core/persistence/test/support.ts';
import { run } from '../support/command.ts';
import { throughFault, working } from './faults.ts';

test('a full disk is reported, packets are forwarded, and nothing is lost', async () => {
  const disk = testFolder();
  await run(['mount', '-t', 'tmpfs', '-o', 'size=48m', 'tmpfs', disk]);
  onTestFinished(() => run(['umount', '--lazy', disk]).then(() => {}));
  const controller = await working({ CARAVAN_DATA: join(disk, 'data') });
  const filler = join(disk, 'filler');
  const fill = () => expect(() => fs.writeFileSync(filler, Buffer.alloc(48 * 2 ** 20))).toThrow('ENOSPC');
  const backup = async () => {
    await controller.rest.post('/backup');
    const progress = async () => (await controller.rest.get('/backup/progress')).body.progress;
    await expect.poll(progress).not.toMatchObject({ status: 'IN_PROGRESS' });
    return progress();
  };
  const refusal = await throughFault(controller, fill, async () => {
    expect(await backup()).toMatchObject({ status: 'FAILED', message: expect.stringContaining('no space') });
    fs.rmSync(filler);
  });
  expect(refusal).toMatchObject({ code: 'store-full', message: expect.stringContaining('Free some space') });
  expect((await backup()).status).toBe('SUCCESS');
});

test('so it is when the database file is destroyed, until a good copy is back', async () => {
  const controller = await working({});
  const folder = join(controller.dataDir, 'persistence');
  const copy = join(controller.folder, 'copy');
  const destroy = () => {
    fs.cpSync(folder, copy, { recursive: true });
    fs.rmSync(folder, { recursive: true });
  };
  expect(await throughFault(controller, destroy, () => fs.renameSync(copy, folder))).toMatchObject({
    code: 'store-damaged',
  });
});
