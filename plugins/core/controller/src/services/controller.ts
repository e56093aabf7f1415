import {
  CaravanError,
  type Consumer,
  type Controller,
  type Datapath,
  type DatapathEvent,
  type Dpid,
  type Message,
  type MessageDraft,
  Port,
} from '@caravan/sdk';
import { owned } from '../flows/cookies.ts';
import type { Switch } from '../switches/switch.ts';
import type { Core } from './core.ts';

export function controllerFor(consumer: Consumer, core: Core): Controller {
  const { endpoints, switches, roles, events, tags, writer, sequencer } = core;
  const app = consumer.app.id;
  // Set last as the scope unwinds, so the component's own clean-up can still write.
  let released = false;
  consumer.scope.defer(() => {
    released = true;
  });

  const switchAt = (dpid: Dpid): Switch => {
    if (released) {
      throw new CaravanError(
        'conflict',
        'scope-disposed',
        `${consumer.id} has stopped and cannot use switches.`,
      );
    }
    return switches.get(dpid);
  };
  const mine = (draft: MessageDraft): MessageDraft =>
    draft.type === 'flow_mod' ? owned(tags.claim(app), draft) : draft;
  const send: Controller['send'] = (dpid, draft) => {
    writer.send(switchAt(dpid), [mine(draft)], app);
    if (draft.type === 'packet_out') sequencer.tallies.sent.add(draft.data?.length ?? 0);
  };
  const confirm: Controller['confirm'] = async (dpid, drafts) =>
    writer.confirm(switchAt(dpid), drafts.map(mine), app);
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
    onRole: (listener, options) => events.roles.add(consumer, listener, options),
    onMessage: (type, listener, options) =>
      events.messages(type).add(consumer, listener as (message: Message, from: Datapath) => unknown, options),
    addFlow: (dpid, flow) => confirm(dpid, [{ ...flow, type: 'flow_mod', command: 'add' }]),
    removeFlow: (dpid, { table_id, priority, match }) =>
      confirm(dpid, [{ type: 'flow_mod', command: 'delete_strict', table_id, priority, match }]),
    sendPacket: (dpid, data, actions) =>
      send(dpid, { type: 'packet_out', in_port: Port.CONTROLLER, actions, data }),
    read: async (dpid, kind, filter) => switchAt(dpid).connection.read(kind, filter),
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
      if (draft.type === 'role_request' && draft.role !== 'nochange' && roles.inTeam) {
        throw new CaravanError('conflict', 'role-assigned', 'In a team, Mastership alone changes roles.');
      }
      return switchAt(dpid).connection.request(draft);
    },
  };
}
