import type { Datapath, DatapathEvent, Message, MessageType } from '@caravan/sdk';
import { Listeners } from './listeners.ts';

/** Who listens to the switches. */
export class SwitchEvents {
  readonly datapaths = new Listeners<[DatapathEvent]>();
  readonly #messages = new Map<MessageType, Listeners<[Message, Datapath]>>();

  messages(type: MessageType): Listeners<[Message, Datapath]> {
    const listeners = this.#messages.get(type) ?? new Listeners();
    this.#messages.set(type, listeners);
    return listeners;
  }
}
