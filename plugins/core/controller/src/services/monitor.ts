import type { Consumer, ControllerMonitor } from '@caravan/sdk';
import type { Core } from './core.ts';

export function monitorFor(consumer: Consumer, core: Core): ControllerMonitor {
  const { environment, startedAt, traffic, sequencer, traces } = core;
  const { received, sent, blocked, lost } = sequencer.tallies;
  return {
    statistics: () => ({
      durationMs: environment.now() - startedAt,
      messagesIn: traffic.messagesIn,
      messagesOut: traffic.messagesOut,
      packetIn: received.read(),
      packetOut: sent.read(),
      blocked: blocked.read(),
      lost: lost.read(),
      waiting: sequencer.waiting,
    }),
    sequencer: () => sequencer.metrics(),
    trace: (options) => traces.open(consumer.scope, options),
  };
}
