import { type ComponentContext, type Dynamic, joinChannel, type TeamChannels } from '@caravan/sdk';
import type { FlowClasses } from './classes.ts';

const RETRY_MS = 3000;

/** Tells the other members of a team when to read the clients' classes again. */
export function shareClasses(
  classes: FlowClasses,
  channels: Dynamic<TeamChannels>,
  context: Pick<ComponentContext, 'after' | 'log' | 'scope'>,
): void {
  let isRetrying = false;
  const refresh = (): Promise<void> =>
    classes.refresh().catch((err) => {
      context.log.debug({ err }, 'Could not read the flow classes');
      if (isRetrying || context.scope.disposed) return;
      isRetrying = true;
      context.after(RETRY_MS, () => {
        isRetrying = false;
        return refresh();
      });
    });
  const channel = joinChannel<'changed'>(channels, 'flow-classes.1', {
    greeting: () => ['changed'],
    hear: () => void refresh(),
  });
  classes.onStored = () => channel.send('changed');
}
