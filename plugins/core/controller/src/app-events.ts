import type { AppEvent, AppEventType, ComponentContext } from '@caravan/sdk';
import type { Core } from './services/core.ts';

const ENDINGS: readonly AppEventType[] = ['DISABLED', 'STOPPED', 'FAILED', 'UNINSTALLED'];
/** How long an app's operation waits for switches to confirm that its flows are gone. */
const REAP_WAIT = 3000;

/** Keeps the switches and the waiting packets in step with an app's life cycle. */
export async function followApp(
  { type, app }: AppEvent,
  core: Core,
  timers: Pick<ComponentContext, 'after'>,
): Promise<void> {
  const { sequencer, initialFlows, classes, reaper, switches, tags, holdings } = core;
  const upgraded = type === 'UPGRADED' || type === 'UPGRADE_FAILED';
  const ended = ENDINGS.includes(type);
  if (!upgraded && !ended) return;
  sequencer.upgradeEnded(app.id);
  if (type === 'UNINSTALLED') classes.forget(app.id);

  const hasFlows = tags.byApp.has(app.id);
  if (upgraded) {
    if (hasFlows) void initialFlows.sweepAll();
    return;
  }
  const reapings = switches
    .mastered()
    .filter(({ datapath }) => hasFlows || holdings.of(datapath.dpid).some((held) => held.app === app.id))
    .map((target) => reaper.reap(target, [app.id]));
  await new Promise<void>((resolve) => {
    const patience = timers.after(REAP_WAIT, resolve);
    Promise.all(reapings).then(() => resolve(patience.dispose()));
  });
}
