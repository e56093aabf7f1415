import type { Consumer, Packets } from '@caravan/sdk';
import { Template } from '../packets/template.ts';
import type { Core } from './core.ts';

export function packetsFor(consumer: Consumer, { sequencer, tags, writer }: Core): Packets {
  const app = consumer.app.id;
  return {
    advise: (options, listener) => sequencer.add(consumer, 'advisor', options, listener),
    direct: (options, listener) => sequencer.add(consumer, 'director', options, listener),
    observe: (options, listener) => sequencer.add(consumer, 'observer', options, listener),
    flowTemplate: (pattern) => new Template(pattern, app, tags.claim(app), writer),
  };
}
