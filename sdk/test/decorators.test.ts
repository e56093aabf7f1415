import { buildApp } from '@caravan/sdk/build';
import { startHarness } from '@caravan/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { appZip, writeProject } from '../../test/support/apps.ts';
import { scratchFolder } from '../../test/support/scratch.ts';

const preamble = `
  import { type ComponentContext, component, many, optional, setting, type StopReason, token } from '@caravan/sdk';
  import {
    Activate, Component, Context, Deactivate, inject, injectable, Modified, perActivation, Reference,
  } from '@caravan/sdk/decorators';
  interface Clock { zone: string }
  const Clock = token<Clock>('clock');
  const Alarm = token<{ ring(): void }>('alarm');`;

const decorated = `${preamble}
  @perActivation()
  class Diary {
    constructor(@inject(Context) private readonly context: ComponentContext) {}
    note(line: string): void { this.context.log.info('diary: ' + line); }
    dispose(): void { this.note('closed'); }
  }

  @injectable()
  class Watch {
    constructor(@inject(Clock) clock: Clock, @inject(Diary) diary: Diary) { diary.note('watch in ' + clock.zone); }
  }

  class Base {
    @Reference(Clock, { bind: 'add', unbind: 'remove' }) clock!: Clock;
    constructor(protected readonly diary: Diary) {}
    add({ zone }: Clock): void { this.diary.note('bind ' + zone); }
    remove({ zone }: Clock): void { this.diary.note('unbind ' + zone); }
  }

  const config = { volume: setting.integer({ default: 1, description: 'Loudness' }) };

  @Component({ name: 'alarm', provides: Alarm, config })
  export default class AlarmClock extends Base {
    @Reference(optional(token<Clock>('spare')), { bind: 'add', unbind: 'remove' }) spare?: Clock;
    @Reference(many(Clock)) all!: readonly Clock[];
    constructor(@inject(Watch) readonly watch: Watch, @inject(Diary) diary: Diary) { super(diary); }
    ring(): void {}
    @Activate start({ id }: ComponentContext): void { this.diary.note(id + ' sees ' + this.all.length); }
    @Modified change({ volume }: { volume: number }): void { this.diary.note(volume + ' with ' + this.spare?.zone); }
    @Deactivate stop(reason: StopReason): void { this.diary.note(reason); }
  }`;

function typeCheck(source) {
  const project = scratchFolder();
  onTestFinished(project.remove);
  writeProject(project.path, { id: 'app', source });
  return buildApp(project.path);
}

test('a decorated class is injected, bound, activated, modified, deactivated and unbound', async () => {
  const harness = await startHarness();
  onTestFinished(harness.stop);
  const deploy = async (id, source) => {
    await harness.apps.stage(await appZip({ id, source }));
    await harness.apps.act(id, 'install');
  };
  const clock = (id, zone) =>
    deploy(
      id,
      `${preamble} export default component({ name: 'c', provides: token('${id}'), activate: () => ({ zone: '${zone}' }) });`,
    );
  const setVolume = (volume) => harness.configurations.update('app.alarm', { volume }, async () => {});

  await deploy('app', decorated);
  await clock('clock', 'UTC');
  await clock('spare', 'CET');
  await setVolume(2);
  await harness.apps.uninstall('spare');
  await setVolume(3);
  await harness.apps.uninstall('clock');
  expect(harness.logs.flatMap(({ message }) => /^diary: (.*)/.exec(message)?.[1] ?? [])).toEqual([
    ...[
      'watch in UTC',
      'bind UTC',
      'app.alarm sees 1',
      'bind CET',
      '2 with CET',
      'unbind CET',
      '3 with undefined',
    ],
    ...['reference-changed', 'closed', 'unbind UTC'],
  ]);
});

test('both styles pass the type check without a cast', async () => {
  const plain = `export const plain = component({
    name: 'plain', provides: Alarm, needs: { clock: Clock, spare: optional(Clock), all: many(Clock) }, config,
    activate: ({ clock, spare, all }, { config }) => ({
      ring: () => [clock.zone, spare.current?.zone, all.all[0]?.zone, config.volume.toFixed()],
    }),
  });`;
  expect((await typeCheck(decorated + plain)).files.has('manifest.json')).toBe(true);
});

test('a field or a service of the wrong type fails the type check, in both styles', async () => {
  const wrong = [
    `class A { @Reference(Clock) clock!: string }`,
    `class B { @Reference(optional(Clock)) clock!: Clock }`,
    `class C { @Reference(Clock, { bind: 'absent' }) clock!: Clock }`,
    `@Component({ name: 'd', provides: Alarm }) class D {}`,
    `component({ name: 'e', provides: Alarm, activate: () => ({ zone: 'UTC' }) });`,
    `component({ name: 'f', needs: { clock: optional(Clock) }, activate: ({ clock }) => clock.current.zone });`,
  ];
  const { message } = await typeCheck([preamble, ...wrong].join('\n')).catch((error) => error);
  const first = preamble.split('\n').length + 1;
  expect([...new Set(message.match(/(?<=index\.ts:)\d+/g))].map(Number)).toEqual(
    wrong.map((_, at) => first + at),
  );
});
