import { component, EventStream, perApp, token } from '@caravan/sdk';
import { Backlog } from './backlog.ts';

export const EventBacklog = token<Backlog>('caravan.support.event-backlog');

export const eventStream = component({
  name: 'event-stream',
  provides: { stream: EventStream, backlog: EventBacklog },
  activate() {
    const backlog = new Backlog();
    const stream = perApp<EventStream>(({ log }) => {
      let complained = false;
      return {
        publish(topic, data) {
          try {
            backlog.publish(topic, data);
          } catch (err) {
            log[complained ? 'debug' : 'error']({ err }, 'An event was dropped');
            complained = true;
          }
        },
      };
    });
    return { stream, backlog };
  },
});
