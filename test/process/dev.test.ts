import { once } from 'node:events';
import { mkdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { writeProject } from '../support/apps.ts';
import { caravan } from '../support/command.ts';
import { type Controller, startController } from '../support/controller.ts';
import { attachDebugger } from '../support/debugger.ts';
import { logIn, startDev } from '../support/dev.ts';

let controller: Controller;
beforeAll(async () => {
  controller = await startController({ args: ['--inspect', '--inspect-port', '0'] });
});
afterAll(() => controller.close());

const source = (name: string, answer: string, before = '') => `import { component, Web } from '@caravan/sdk';
export default component({ name: 'main', needs: { web: Web }, activate({ web }, { log }) { ${before}
  web.route({ method: 'GET', path: '/sdn/${name}/v1.0/answer', summary: '', handle() {
    const answer: string = ${answer};
    log.info('Answering ' + answer);
    return answer;
  } });
} });`;

async function develop(name: string, ...flags: string[]) {
  const folder = join(controller.folder, `${name} é`);
  writeProject(folder, { id: `test.${name}`, source: source(name, "'one'") });
  const dev = await startDev(controller, folder, ...flags);
  onTestFinished(dev.stop);
  await dev.next('running');
  return {
    dev,
    folder: realpathSync(folder),
    answer: async () => (await controller.rest.get(`${controller.origin}/sdn/${name}/v1.0/answer`)).body,
    /** As many editors do it. */
    save(text: string) {
      writeFileSync(join(folder, 'src/.draft'), text);
      renameSync(join(folder, 'src/.draft'), join(folder, 'src/index.ts'));
    },
  };
}

it('swaps at each save, shows the log, and keeps the last good version through mistakes', async () => {
  const { dev, folder, answer, save } = await develop('swap');
  expect(await answer()).toBe('one');
  await dev.next('log', 'Answering one');

  save('const = 1;');
  await dev.next('problem', 'src/index.ts:1:7');
  save(source('swap', "'never'", "throw new Error('Not today');"));
  await dev.next('problem', 'rolled back');
  expect(await answer()).toBe('one');

  mkdirSync(join(folder, 'src/new'));
  writeFileSync(join(folder, 'src/new/word.ts'), "export const word = 'two';");
  save(`import { word } from './new/word.ts';\n${source('swap', 'word')}`);
  await expect.poll(answer).toBe('two');

  // A type error is reported, and does not hold up the swap.
  writeFileSync(join(folder, 'src/new/word.ts'), 'export const word = 3;');
  await dev.next('problem', 'src/index.ts:5:11: TS2322');
  await answer();
  await dev.next('log', 'Answering 3');
});

it("stops at a breakpoint in the project's TypeScript, before and after a swap", async () => {
  const client = await attachDebugger(/^Debugger: (\S+)/m.exec(controller.output)[1]);
  const scripts = [];
  client.events.on(
    'Debugger.scriptParsed',
    (script) => script.url.includes('test.debug') && scripts.push(script),
  );
  await client.call('Debugger.enable');
  onTestFinished(() => client.call('Debugger.disable'));
  const { dev, folder, answer, save } = await develop('debug', '--inspect', '--no-type-check');
  const breakpoint = { originalSource: pathToFileURL(join(folder, 'src/index.ts')).href, originalLine: 4 };

  /** What an editor does: it finds its file and line in the script's map, and breaks at the compiled line. */
  async function answerAtBreakpoint() {
    const { scriptId, sourceMapURL, endLine } = scripts.at(-1);
    const map = new SourceMap(JSON.parse(Buffer.from(sourceMapURL.split(',')[1], 'base64').toString()));
    const lineNumber = [...Array(endLine).keys()].find((line) => {
      const { originalSource, originalLine } = map.findEntry(line, 1000);
      return originalSource === breakpoint.originalSource && originalLine === breakpoint.originalLine;
    });
    await client.call('Debugger.setBreakpoint', { location: { scriptId, lineNumber } });
    const paused = once(client.events, 'Debugger.paused');
    const reply = answer();
    const [{ callFrameId, location }] = (await paused)[0].callFrames;
    expect(map.findEntry(location.lineNumber, location.columnNumber)).toMatchObject(breakpoint);
    const { result } = await client.call('Debugger.evaluateOnCallFrame', {
      callFrameId,
      expression: 'answer',
    });
    await client.call('Debugger.resume');
    expect(await reply).toBe(result.value);
    return result.value;
  }

  expect(await answerAtBreakpoint()).toBe('one');
  save(source('debug', "'two'"));
  await dev.next('running');
  expect(await answerAtBreakpoint()).toBe('two');
});

it('ends, with the fix, if no save can help', async () => {
  const env = await logIn(controller);
  const folder = join(controller.folder, 'untrusted');
  writeProject(folder, { id: 'test.untrusted' });
  expect(await caravan(['dev', folder, '--no-type-check'], { env })).toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/caravan signers add \S+personal\.key\.pub/),
  });
  expect(await caravan(['dev', controller.folder], { env })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has no manifest.json'),
  });
});
