// The watchdog's own thread. It keeps running when the main thread is stuck.
import { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { NOTES_FD } from '../../supervisor/protocol.ts';
import { tell } from '../notes.ts';
import { blameForLoop } from './loop-blame.ts';
import { MainThread } from './main-thread.ts';
import { MEGABYTE, type Sample, SLOT, TICK_MS, type WatchdogData } from './shared.ts';
import { StallMeter } from './stall-meter.ts';

const SAMPLES = 25;
const SAMPLE_GAP_MS = 5;
/** Somebody who steps through code lets it run between pauses, so one look is not enough. */
const LOOKS_FOR_A_PAUSE = 5;
/** The share of the memory limit above which a stalled main thread is interrupted to measure itself. */
const INTERRUPT_FROM = 0.25;

const { shared, hangLimit, maxMemory } = workerData as WatchdogData;
const read = (slot: number): number => Atomics.load(shared, slot);

// Without its supervisor the controller ends at once, so that the next one finds the ports and the lock free.
new Socket({ fd: NOTES_FD, writable: false })
  .on('error', () => {})
  .on('close', () => process.kill(process.pid, 'SIGKILL'))
  .resume();

const meter = new StallMeter();
for (let beat = read(SLOT.beat); ; await sleep(TICK_MS)) {
  if (beat !== read(SLOT.beat)) {
    beat = read(SLOT.beat);
    meter.reset();
  } else if (!read(SLOT.measuring)) {
    meter.tick();
    if (meter.milliseconds >= hangLimit * 1000) {
      await inMainThread((main) => judgeStall(main, beat));
      meter.reset();
    } else if (meter.milliseconds > 0 && process.memoryUsage.rss() > maxMemory * MEGABYTE * INTERRUPT_FROM) {
      await inMainThread((main) => main.probe('checkMemory'));
    }
  }
}

async function inMainThread(visit: (main: MainThread) => Promise<unknown>): Promise<void> {
  const main = new MainThread();
  await visit(main).finally(() => main.close());
}

async function judgeStall(main: MainThread, beat: number): Promise<void> {
  const samples: Sample[] = [];
  while (samples.length < SAMPLES) {
    const sample = await main.probe('sample');
    if (!sample) break;
    samples.push(sample);
    await sleep(SAMPLE_GAP_MS);
  }
  if (read(SLOT.inspectorOpen) || samples[0]?.inspectorOpen) {
    // A debugger's heap snapshot, for one, keeps the thread in native code.
    if (samples.length === 0) return;
    for (let look = 0; look < LOOKS_FOR_A_PAUSE; look++, await sleep(TICK_MS))
      if (await main.isPaused()) return;
  }
  if (beat !== read(SLOT.beat) || read(SLOT.measuring)) return;
  const problem = `blocked the event loop for ${hangLimit} s (--hang-limit), as an endless loop does`;
  tell({ type: 'verdict', verdict: { code: 'endless-loop', problem, ...blameForLoop(samples) } });
}
