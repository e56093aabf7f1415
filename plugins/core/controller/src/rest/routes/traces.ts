import { randomUUID } from 'node:crypto';
import { type ControllerMonitor, type Trace, type TraceOptions, Type } from '@caravan/sdk';
import { MESSAGE_TYPE_NAMES } from '@caravan/sdk/openflow';
import { noSuch, OF, type Rest, readDpid } from '../context.ts';
import { TracedJson, tracedJson } from '../json/monitor.ts';
import { described } from '../json/schemas.ts';
import { Fields, listOf, type Read } from '../json/structure.ts';
import { between, word } from '../json/values.ts';

const TRACES = `${OF}/traces` as const;

const INPUTS = {
  dpid: 'Default: every switch.',
  types: 'A list of message types, such as packet_in. Default: all.',
  limit: 'How many messages are held between two takes: 1,000 by default, at most 10,000.',
};

const readOptions: Read<TraceOptions> = (json, path) => {
  const fields = new Fields(json, path, Object.keys(INPUTS));
  return {
    dpid: fields.optional('dpid', readDpid),
    types: fields.optional('types', listOf(word(...MESSAGE_TYPE_NAMES))),
    limit: fields.optional('limit', between(1, 10_000).read),
  };
};

export function traceRoutes({ web }: Rest, monitor: ControllerMonitor): void {
  const traces = new Map<string, Trace>();
  const traceAt = (uid: string): Trace => {
    const trace = traces.get(uid);
    if (!trace?.active) throw noSuch('trace', uid);
    return trace;
  };

  web.route({
    method: 'POST',
    path: TRACES,
    summary: 'Start recording OpenFlow messages; it ends a minute after the last take',
    body: Type.Optional(Type.Object({ trace: Type.Optional(Type.Object(described(INPUTS))) })),
    status: 201,
    reply: Type.Object({ trace: Type.Object({ uid: Type.String() }) }),
    handle({ body }, reply) {
      const options = new Fields(body ?? {}, '', ['trace']).optional('trace', readOptions);
      for (const [uid, { active }] of traces) if (!active) traces.delete(uid);
      const uid = randomUUID();
      traces.set(uid, monitor.trace(options));
      reply.header('location', `${TRACES}/${uid}`);
      return { trace: { uid } };
    },
  });
  web.route({
    method: 'POST',
    path: `${TRACES}/:uid/take`,
    summary: 'Take the messages recorded since the last take',
    audit: false,
    reply: Type.Object({
      trace: Type.Object({
        uid: Type.String(),
        missed: Type.Integer({ description: 'Messages that found no room.' }),
        messages: Type.Array(TracedJson),
      }),
    }),
    handle({ params: { uid } }) {
      const { messages, missed } = traceAt(uid).take();
      return { trace: { uid, missed, messages: messages.map(tracedJson) } };
    },
  });
  web.route({
    method: 'DELETE',
    path: `${TRACES}/:uid`,
    summary: 'Stop recording',
    status: 204,
    async handle({ params: { uid } }) {
      await traceAt(uid).dispose();
      traces.delete(uid);
    },
  });
}
