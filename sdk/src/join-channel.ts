import type { Channel, ChannelOptions, TeamChannels } from '@caravan/api';
import type { Dynamic } from '@caravan/kernel/model';

/** A channel from `optional(TeamChannels)`. On a standalone controller it is silent, and nobody hears it. */
export function joinChannel<Message>(
  channels: Dynamic<TeamChannels>,
  name: string,
  options: ChannelOptions<Message>,
): Channel<Message> {
  let channel: Channel<Message> | undefined;
  channels.watch({
    bind(service) {
      channel = service.open(name, options);
    },
    unbind() {
      channel = undefined;
    },
  });
  return {
    get isHeard() {
      return channel?.isHeard ?? false;
    },
    send: (message) => channel?.send(message),
  };
}
