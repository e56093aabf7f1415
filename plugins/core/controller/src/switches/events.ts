import type {
  ChangeEvent,
  Datapath,
  DatapathEvent,
  FlowEvent,
  GroupMod,
  Message,
  MessageType,
  MeterMod,
  RoleEvent,
} from '@caravan/sdk';
import { Listeners } from './listeners.ts';

/** Who listens to the switches. */
export class SwitchEvents {
  readonly datapaths = new Listeners<[DatapathEvent]>();
  readonly roles = new Listeners<[RoleEvent]>();
  readonly hybrid = new Listeners<[boolean]>();
  readonly flows = new Listeners<[FlowEvent]>();
  readonly groups = new Listeners<[ChangeEvent<GroupMod>]>();
  readonly meters = new Listeners<[ChangeEvent<MeterMod>]>();
  readonly #messages = new Map<MessageType, Listeners<[Message, Datapath]>>();

  messages(type: MessageType): Listeners<[Message, Datapath]> {
    const listeners = this.#messages.get(type) ?? new Listeners();
    this.#messages.set(type, listeners);
    return listeners;
  }
}
