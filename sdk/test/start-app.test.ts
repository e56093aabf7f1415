import { expect, it, onTestFinished } from 'vitest';
import { writeProject } from '../../test/support/apps.ts';
import { scratchFolder } from '../../test/support/scratch.ts';
import { Store, Systems } from '../src/index.ts';
import { ring } from '../src/simulation/index.ts';
import { standIn, startApp } from '../src/testing/index.ts';

function project(activate: string) {
  const folder = scratchFolder();
  onTestFinished(folder.remove);
  const source = `import { component, Systems } from '@caravan/sdk';
    export default component({ name: 'main', needs: { systems: Systems }, activate({ systems }, context) {
      ${activate}
    } });`;
  writeProject(folder.path, { id: 'test.app', source });
  return folder.path;
}

it('forwards through a looped network, which stays connected while the clock runs', async () => {
  await using app = await startApp({ project: project(''), network: ring(3), version: 'mixed' });
  expect(await app.network.pingAll({ timeout: 10_000 })).toEqual([]);
  await app.advance(30_000);
  expect((await app.rest.get('/sdn/v2.0/net/links')).body.links).toHaveLength(6);
  expect(app.logs.filter(({ message }) => message.includes('disconnected'))).toEqual([]);
});

it('gives the app a stand-in, and the real service once that is withdrawn', async () => {
  const fake = standIn(Systems, { list: () => [] });
  await using app = await startApp({
    project: project("context.log.info('Systems: ' + systems.list().length);"),
    replace: [fake],
    needs: { store: Store },
    without: ['caravan.persistence'],
  });
  await app.withdraw(fake);
  const said = app.logs.map(({ message }) => message).filter((text) => text.startsWith('Systems'));
  expect(said).toEqual(['Systems: 0', 'Systems: 1']);
  expect(() => app.services.store).toThrow('Nothing provides caravan.store');
});

it('fails on a leak, and on an error that the test did not take', async () => {
  const app = await startApp({
    project: project(`setInterval(() => {}, 1000);
      require('node:net').createServer().listen(0, '127.0.0.1');
      context.log.error('Expected');
      context.after(1000, () => { throw new Error('Unexpected'); });`),
  });
  expect(app.takeErrors().map(({ message }) => message)).toEqual(['Expected']);
  await app.advance(1000);
  await app.settled();
  const { message } = await app.stop().catch((error) => error);
  expect(message).toMatch(/test\.app left 2 timer.*\n.*Unexpected[\s\S]*src\/index\.ts:6/);
  expect(message).not.toContain('Expected');
});

it('explains an app that does not start, and an unknown plugin', async () => {
  await expect(startApp({ project: project("throw new Error('No');") })).rejects.toThrow(
    /failed to start.*No/,
  );
  await expect(startApp({ without: ['alerts'] })).rejects.toThrow(/Choose from: .*caravan\.alerts/);
});

it("names a failing bundle's source from the project's folder", async () => {
  const folder = project('');
  writeProject(folder, { id: 'test.app', files: { 'bundles/b/index.ts': "\nthrow new Error('No');" } });
  const { details } = await startApp({ project: folder }).catch((error) => error);
  expect(details.failure.stack).toContain('(bundles/b/index.ts:2:');
});
