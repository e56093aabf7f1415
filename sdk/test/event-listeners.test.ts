import { expect, test } from 'vitest';
import { CaravanError, EventListeners } from '../src/index.ts';

function consumer() {
  const faults = [];
  const scope = { defer: (dispose) => ({ dispose }) };
  return { faults, scope, run: (call) => call(), fault: (error) => faults.push(error), log: { warn() {} } };
}

test('all listeners hear one order, also when one of them causes an event', () => {
  const listeners = new EventListeners();
  const heard = [];
  listeners.add(consumer(), (event) => event === 'a' && listeners.emit(['c']));
  const second = listeners.add(consumer(), (event) => heard.push(event));
  listeners.emit(['a', 'b']);
  second.dispose();
  listeners.emit(['d']);
  expect(heard).toEqual(['a', 'b', 'c']);
});

test("a rejection is its consumer's fault, unless a switch caused it", async () => {
  const listeners = new EventListeners();
  const owner = consumer();
  const mistake = new Error('a mistake');
  listeners.add(owner, (error) => Promise.reject(error));
  listeners.emit([new CaravanError('unavailable', 'switch-gone', 'The switch is disconnected'), mistake]);
  await expect.poll(() => owner.faults).toEqual([mistake]);
});
