import { type Consumer, type Flows, parseDpid } from '@caravan/sdk';
import type { Core } from './core.ts';

export function flowsFor(consumer: Consumer, core: Core): Flows {
  const { environment, events, classes, tags, initialFlows, reaper, holdings } = core;
  return {
    get hybrid(): boolean {
      return environment.config['hybrid.mode'];
    },
    onHybridChange: (listener) => events.hybrid.add(consumer, listener),
    registerClass: (spec) => classes.register(consumer, tags.claim(consumer.app.id), spec),
    classes: () => classes.list(),
    contribute: (contributor) => initialFlows.contribute(consumer, contributor),
    ownerOf: (dpid, flow) => reaper.ownerOf(parseDpid(dpid), flow),
    ownerOfGroup: (dpid, id) => holdings.ownerOf(parseDpid(dpid), 'group', id),
    ownerOfMeter: (dpid, id) => holdings.ownerOf(parseDpid(dpid), 'meter', id),
    onFlow: (listener, options) => events.flows.add(consumer, listener, options),
    onGroup: (listener, options) => events.groups.add(consumer, listener, options),
    onMeter: (listener, options) => events.meters.add(consumer, listener, options),
  };
}
