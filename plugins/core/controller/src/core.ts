import {
  Alerts,
  Apps,
  Controller,
  ControllerMonitor,
  component,
  type Endpoint,
  FlowAdjusters,
  Flows,
  Host,
  Mastership,
  optional,
  Packets,
  perComponent,
  Store,
  TeamChannels,
  Wiring,
} from '@caravan/sdk';
import { followApp } from './app-events.ts';
import { FlowClasses } from './flows/classes.ts';
import { Holdings } from './flows/holdings.ts';
import { InitialFlows } from './flows/initial-flows.ts';
import { OwnerTags } from './flows/owner-tags.ts';
import { Reaper } from './flows/reaper.ts';
import { shareClasses } from './flows/shared-classes.ts';
import { WriteBehind } from './flows/write-behind.ts';
import { Writer } from './flows/writer.ts';
import { Traces } from './monitor/traces.ts';
import { Operator } from './operator.ts';
import { Sequencer } from './packets/sequencer.ts';
import { controllerFor } from './services/controller.ts';
import type { Core } from './services/core.ts';
import { flowsFor } from './services/flows.ts';
import { monitorFor } from './services/monitor.ts';
import { operatorOf } from './services/operator.ts';
import { packetsFor } from './services/packets.ts';
import { settings } from './settings.ts';
import { Steward } from './steward.ts';
import { SwitchEvents } from './switches/events.ts';
import type { SwitchObserver } from './switches/switch.ts';
import { Switches } from './switches/switches.ts';
import { endpointText, listen } from './wire/listen.ts';
import { Traffic } from './wire/traffic.ts';

const TICK = 250;
const ALERT_TOPIC = 'of_controller';

export const core = component({
  name: 'core',
  aliases: ['com.hp.sdn.ctl.of.impl.ControllerManager'],
  provides: {
    controller: Controller,
    packets: Packets,
    flows: Flows,
    monitor: ControllerMonitor,
    operator: Operator,
  },
  needs: {
    host: Host,
    apps: Apps,
    wiring: Wiring,
    store: Store,
    alerts: optional(Alerts),
    mastership: optional(Mastership),
    adjusters: optional(FlowAdjusters),
    channels: optional(TeamChannels),
  },
  config: settings,
  async activate({ host, apps, wiring, store, alerts, mastership, adjusters, channels }, context) {
    const now = (): number => context.now();
    const writes = new WriteBehind(context.log);
    context.scope.defer(() => writes.done);
    const tags = await OwnerTags.open(store, writes);
    const holdings = await Holdings.open(store, writes);
    const classes = await FlowClasses.open(store, writes, context);
    shareClasses(classes, channels, context);
    const events = new SwitchEvents();
    const writer = new Writer(classes, holdings, events);
    const reaper = new Reaper(tags, holdings, writer, apps);
    const initialFlows = new InitialFlows({
      environment: context,
      apps,
      wiring,
      tags,
      holdings,
      writer,
      mastered: () => switches.mastered(),
    });
    const steward = new Steward({ mastership, adjusters, initialFlows, holdings, reaper, events });
    const sequencer = new Sequencer(now);
    const traffic = new Traffic();
    const traces = new Traces(traffic, now);

    const observer: SwitchObserver = {
      prepare: (target) => steward.prepare(target),
      release: (target) => steward.release(target),
      packetIn: (source, view, start, end) => sequencer.dispatch(source, view, start, end),
      datapath: (event) => events.datapaths.emit(event),
      message(message, datapath) {
        events.messages(message.type).emit(message, datapath);
        if (message.type !== 'flow_removed' || events.flows.isEmpty) return;
        events.flows.emit({
          type: 'removed',
          datapath,
          message,
          app: reaper.ownerOf(datapath.dpid, message),
        });
      },
    };
    alerts.watch({ bind: (service) => service.topic(ALERT_TOPIC, 'Problems with OpenFlow switches') });
    const switches: Switches = new Switches(context, host, traffic, observer, (dpid, problem) =>
      alerts.current?.raise({
        topic: ALERT_TOPIC,
        severity: 'CRITICAL',
        subject: dpid,
        description: problem,
      }),
    );
    context.scope.defer(() => switches.closeAll());
    context.every(TICK, () => {
      switches.tick();
      sequencer.tick();
      traces.tick();
    });

    let hybrid = context.config['hybrid.mode'];
    context.onModified((config) => {
      classes.revision++;
      if (config['hybrid.mode'] === hybrid) return;
      hybrid = config['hybrid.mode'];
      events.hybrid.emit(hybrid);
      for (const target of switches.mastered()) void initialFlows.renew(target);
    });

    const endpoints: Endpoint[] = [];
    for (const port of host.openflowPorts) {
      endpoints.push(
        await listen({ address: host.bind, port }, (socket) => switches.accept(socket), context),
      );
    }
    host.announce(`OpenFlow: ${endpoints.map(endpointText).join(', ')}`);

    const parts: Core = {
      environment: context,
      startedAt: now(),
      endpoints: Object.freeze(endpoints),
      roles: steward.roles,
      switches,
      events,
      sequencer,
      traffic,
      traces,
      tags,
      holdings,
      classes,
      writer,
      initialFlows,
      reaper,
    };
    apps.onEvent((event) => followApp(event, parts, context));
    return {
      controller: perComponent((consumer) => controllerFor(consumer, parts)),
      packets: perComponent((consumer) => packetsFor(consumer, parts)),
      flows: perComponent((consumer) => flowsFor(consumer, parts)),
      monitor: perComponent((consumer) => monitorFor(consumer, parts)),
      operator: operatorOf(parts),
    };
  },
});
