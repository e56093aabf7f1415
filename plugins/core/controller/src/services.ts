import {
  CaravanError,
  type Consumer,
  type Controller,
  type Datapath,
  type DatapathEvent,
  type Dpid,
  type Endpoint,
  type Message,
  type MessageDraft,
  type Packets,
  Port,
} from '@caravan/sdk';
import { owned } from './flows/cookies.ts';
import type { OwnerTags } from './flows/owner-tags.ts';
import type { Sequencer } from './packets/sequencer.ts';
import { Template } from './packets/template.ts';
import type { SwitchEvents } from './switches/events.ts';
import type { Switches } from './switches/switches.ts';
import type { Connection } from './wire/connection.ts';

export interface Core {
  readonly endpoints: readonly Endpoint[];
  readonly switches: Switches;
  readonly events: SwitchEvents;
  readonly sequencer: Sequencer;
  readonly tags: OwnerTags;
}

export function packetsFor(consumer: Consumer, { sequencer, tags }: Core): Packets {
  return {
    advise: (options, listener) => sequencer.add(consumer, 'advisor', options, listener),
    direct: (options, listener) => sequencer.add(consumer, 'director', options, listener),
    observe: (options, listener) => sequencer.add(consumer, 'observer', options, listener),
    flowTemplate: (pattern) => new Template(pattern, tags.claim(consumer.app.id)),
  };
}

export function controllerFor(consumer: Consumer, { endpoints, switches, events, tags }: Core): Controller {
  // Set last as the scope unwinds, so the component's own clean-up can still write.
  let released = false;
  consumer.scope.defer(() => {
    released = true;
  });

  const connectionTo = (dpid: Dpid): Connection => {
    if (released) {
      throw new CaravanError(
        'conflict',
        'scope-disposed',
        `${consumer.id} has stopped and cannot use switches.`,
      );
    }
    return switches.get(dpid).connection;
  };
  const mine = (draft: MessageDraft): MessageDraft =>
    draft.type === 'flow_mod' ? owned(tags.claim(consumer.app.id), draft) : draft;
  const send: Controller['send'] = (dpid, draft) => connectionTo(dpid).send([mine(draft)]);
  const confirm: Controller['confirm'] = async (dpid, drafts) => connectionTo(dpid).confirm(drafts.map(mine));
  const datapaths = (): Datapath[] => switches.list().map(({ datapath }) => datapath);

  return {
    endpoints,
    datapaths,
    find: (dpid) => switches.find(dpid)?.datapath,
    get: (dpid) => switches.get(dpid).datapath,
    onDatapath(listener, options) {
      const present = datapaths().map((datapath): [DatapathEvent] => [{ type: 'connected', datapath }]);
      return events.datapaths.add(consumer, listener, options, present);
    },
    onMessage: (type, listener, options) =>
      events.messages(type).add(consumer, listener as (message: Message, from: Datapath) => unknown, options),
    addFlow: (dpid, flow) => confirm(dpid, [{ ...flow, type: 'flow_mod', command: 'add' }]),
    removeFlow: (dpid, { table_id, priority, match }) =>
      confirm(dpid, [{ type: 'flow_mod', command: 'delete_strict', table_id, priority, match }]),
    sendPacket: (dpid, data, actions) =>
      send(dpid, { type: 'packet_out', in_port: Port.CONTROLLER, actions, data }),
    read: async (dpid, kind, filter) => connectionTo(dpid).read(kind, filter),
    send,
    confirm,
    async request(dpid, draft) {
      if (!/_request$|^experimenter$/.test(draft.type)) {
        throw new CaravanError(
          'invalid',
          'no-reply',
          `A ${draft.type} has no reply; use send() or confirm().`,
        );
      }
      return connectionTo(dpid).request(draft);
    },
  };
}
