import { Apps, Controller, component, type Endpoint, Host, Packets, perComponent, Store } from '@caravan/sdk';
import { FlowReaper } from './flows/flow-reaper.ts';
import { OwnerTags } from './flows/owner-tags.ts';
import { Sequencer } from './packets/sequencer.ts';
import { type Core, controllerFor, packetsFor } from './services.ts';
import { settings } from './settings.ts';
import { SwitchEvents } from './switches/events.ts';
import { Switches } from './switches/switches.ts';
import { endpointText, listen } from './wire/listen.ts';

const TICK = 250;
/** How long an app's operation waits for switches to confirm that its flows are gone. */
const REAP_WAIT = 3000;

export const core = component({
  name: 'core',
  aliases: ['com.hp.sdn.ctl.of.impl.ControllerManager'],
  provides: { controller: Controller, packets: Packets },
  needs: { host: Host, apps: Apps, store: Store },
  config: settings,
  async activate({ host, apps, store }, context) {
    const tags = await OwnerTags.open(store, context.log);
    context.scope.defer(() => tags.saved);
    const reaper = new FlowReaper(tags, apps, host);
    const sequencer = new Sequencer(() => context.now());
    const events = new SwitchEvents();
    const switches: Switches = new Switches(context, {
      packetIn: (source, view, start, end) => sequencer.dispatch(source, view, start, end),
      message: (message, datapath) => events.messages(message.type).emit(message, datapath),
      datapath(event) {
        if (event.type === 'connected') reaper.afterConnect(switches.get(event.datapath.dpid));
        events.datapaths.emit(event);
      },
    });
    context.scope.defer(() => switches.closeAll());
    context.every(TICK, () => switches.tick());
    // Settings are read at each use. Without a listener, a change would disconnect every switch.
    context.onModified(() => {});

    apps.onEvent(async (event) => {
      const reaped = reaper.afterAppEvent(event, switches.list());
      if (!reaped) return;
      await new Promise<void>((resolve) => {
        const patience = context.after(REAP_WAIT, resolve);
        reaped.then(() => resolve(patience.dispose()));
      });
    });

    const endpoints: Endpoint[] = [];
    for (const port of host.openflowPorts) {
      endpoints.push(
        await listen({ address: host.bind, port }, (socket) => switches.accept(socket), context),
      );
    }
    host.announce(`OpenFlow: ${endpoints.map(endpointText).join(', ')}`);

    const parts: Core = { endpoints: Object.freeze(endpoints), switches, events, sequencer, tags };
    return {
      controller: perComponent((consumer) => controllerFor(consumer, parts)),
      packets: perComponent((consumer) => packetsFor(consumer, parts)),
    };
  },
});
