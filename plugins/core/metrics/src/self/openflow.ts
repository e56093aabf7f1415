import {
  Controller,
  ControllerMonitor,
  type ControllerStatistics,
  component,
  type ListenerMetrics,
  Metrics,
  optional,
} from '@caravan/sdk';
import { gauges, type Sample, totals } from './tagged.ts';

type Total<Source> = readonly [name: string, description: string, read: (source: Source) => number];

const TOTALS: readonly Total<ControllerStatistics>[] = [
  ['messages_in', 'Messages from switches', (all) => all.messagesIn],
  ['messages_out', 'Messages to switches', (all) => all.messagesOut],
  ['packets_in', 'Packet-ins', (all) => all.packetIn.packets],
  ['packets_in.bytes', 'Bytes of the frames in packet-ins', (all) => all.packetIn.bytes],
  ['packets_out', 'Packet-outs', (all) => all.packetOut.packets],
  ['packets_out.bytes', 'Bytes of the frames in packet-outs', (all) => all.packetOut.bytes],
  ['packets_blocked', 'Packet-ins that an app blocked', (all) => all.blocked.packets],
  ['packets_lost', 'Packet-ins that no app sent or blocked', (all) => all.lost.packets],
];

const LISTENER_TOTALS: readonly Total<ListenerMetrics>[] = [
  ['samples', 'Calls of the packet listener that were timed', (each) => each.samples],
  [
    'sampled.seconds',
    'The time that the timed calls of the packet listener took',
    (each) => each.totalNanos / 1e9,
  ],
  ['failures', 'Calls of the packet listener that threw', (each) => each.failures],
];

const alone = (value: number | undefined): Sample[] => (value === undefined ? [] : [[value]]);

/** Reads the controller's own totals, so that nothing here runs for a packet. */
export const openflowMetrics = component({
  name: 'openflow',
  needs: { metrics: Metrics, controller: optional(Controller), monitor: optional(ControllerMonitor) },
  activate({ metrics, controller, monitor }, { onDeactivate }) {
    const switches = gauges(metrics, { name: 'openflow.switches', description: 'Connected switches' });
    const waiting = gauges(metrics, {
      name: 'openflow.packets_waiting',
      description: "Packet-ins that wait for an app's upgrade",
    });
    const overall = TOTALS.map(([name, description, read]) => ({
      show: totals(metrics, { name: `openflow.${name}`, description }),
      read,
    }));
    const perListener = LISTENER_TOTALS.map(([name, description, read]) => ({
      show: totals(metrics, {
        name: `app.packet_listener.${name}`,
        tagLabels: ['app', 'listener'],
        description,
      }),
      read,
    }));

    function refresh(): void {
      const statistics = monitor.current?.statistics();
      const listeners = monitor.current?.sequencer() ?? [];
      switches(alone(controller.current?.datapaths().length));
      waiting(alone(statistics?.waiting));
      for (const { show, read } of overall) show(alone(statistics && read(statistics)));
      for (const { show, read } of perListener)
        show(listeners.map((each) => [read(each), each.app, `${each.role} ${each.altitude}`]));
    }
    refresh();
    metrics.onCollect(refresh);
    onDeactivate(refresh);
  },
});
