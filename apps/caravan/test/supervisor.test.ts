import fc from 'fast-check';
import { expect, it } from 'vitest';
import { blameForLoop } from '../src/controller/watchdog/loop-blame.ts';
import { CrashHistory } from '../src/supervisor/crash-history.ts';

const MINUTE = 60_000;
const app = (appId: string, essential = false) => ({ appId, revision: 'r', essential });
const crash = (culprit?: ReturnType<typeof app>) => ({ code: 'crashed', problem: 'fell', culprit }) as const;

it.each([
  ['three that name nobody', [undefined, undefined, undefined], 1, true],
  ['three far apart', [undefined, undefined, undefined], 6, false],
  ['three of an essential app', Array(3).fill(app('web', true)), 1, true],
])('crashes are a loop or not: %s', (_, culprits, minutesApart, expected) => {
  const history = new CrashHistory();
  for (const [index, culprit] of culprits.entries()) {
    expect(history.crashLoop).toBe(false);
    history.crashed(crash(culprit), index * minutesApart * MINUTE);
    history.ready();
  }
  expect(history.crashLoop).toBe(expected);
});

it('never enters safe mode while each quarantine lets the controller get ready', () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom('a', 'b')), (ids) => {
      const history = new CrashHistory();
      for (const id of ids) {
        history.crashed(crash(app(id)), 0);
        history.ready();
      }
      return !history.crashLoop;
    }),
  );
});

it('gives up on any run of crashes without a good start, but only after trying safe mode', () => {
  const culprit = fc.constantFrom(undefined, app('a'), app('b'), app('web', true));
  fc.assert(
    fc.property(fc.array(culprit, { minLength: 8, maxLength: 8 }), (culprits) => {
      const history = new CrashHistory();
      for (const each of culprits) {
        const wasSafe = history.crashLoop;
        history.crashed(crash(each), 0);
        if (history.hopeless) return wasSafe;
      }
      return false;
    }),
  );
});

it.each([
  ['the caller, not the app that it calls', [['b', 'a'], ['a'], ['b', 'a']], 'a'],
  ['the callee, when it never returns', Array(3).fill(['b', 'a']), 'b'],
  ['an app seen between promise callbacks', [[], [], ['a'], []], 'a'],
  ['nobody for a glimpse', [['a'], ...Array(9).fill([])], undefined],
  ['nobody without samples', [], undefined],
])('a loop is blamed on %s', (_, stacks, expected) => {
  const samples = stacks.map((ids) => ({
    stack: '',
    suspects: ids.map((id) => app(id)),
    inspectorOpen: false,
  }));
  expect(blameForLoop(samples).culprit?.appId).toBe(expected);
});
