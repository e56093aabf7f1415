import {
  type ControllerStatistics,
  type ListenerMetrics,
  type Static,
  type TracedMessage,
  Type,
} from '@caravan/sdk';
import { toJson } from '@caravan/sdk/openflow';
import { Time } from './schemas.ts';

const Packets = Type.Object({ packets: Type.Integer(), bytes: Type.Integer() });

export const ControllerStatsJson = Type.Object({
  uid: Type.String(),
  duration_ms: Type.Integer(),
  msg_in: Type.Integer(),
  msg_out: Type.Integer(),
  packet_in: Packets,
  packet_out: Packets,
  blocked: Packets,
  lost: Packets,
});

export function controllerStatsJson(
  uid: string,
  stats: ControllerStatistics,
): Static<typeof ControllerStatsJson> {
  return {
    uid,
    duration_ms: Math.round(stats.durationMs),
    msg_in: stats.messagesIn,
    msg_out: stats.messagesOut,
    packet_in: stats.packetIn,
    packet_out: stats.packetOut,
    blocked: stats.blocked,
    lost: stats.lost,
  };
}

export const ListenerJson = Type.Object({
  class: Type.String({ description: 'The app and its component.' }),
  app: Type.String(),
  role: Type.String({ description: 'ADVISOR, DIRECTOR or OBSERVER.' }),
  altitude: Type.Number(),
  sample_count: Type.Integer(),
  total_duration: Type.Integer({ description: 'Of the samples, in nanoseconds.' }),
  av_duration_nanos: Type.Integer(),
  av_duration_ms: Type.Number(),
  av_ms_string: Type.String(),
  failures: Type.Integer(),
});

export function listenerJson(listener: ListenerMetrics): Static<typeof ListenerJson> {
  const average = Math.round(listener.totalNanos / (listener.samples || 1));
  return {
    class: `${listener.app}/${listener.component}`,
    app: listener.app,
    role: listener.role.toUpperCase(),
    altitude: listener.altitude,
    sample_count: listener.samples,
    total_duration: Math.round(listener.totalNanos),
    av_duration_nanos: average,
    av_duration_ms: average / 1e6,
    av_ms_string: (average / 1e6).toFixed(6),
    failures: listener.failures,
  };
}

export const TracedJson = Type.Object({
  time: Time,
  dpid: Type.Optional(Type.String({ description: 'Absent until the switch has named itself.' })),
  direction: Type.String({ description: 'in or out.' }),
  length: Type.Integer(),
  bytes: Type.String({ description: 'In hex.' }),
  message: Type.Optional(
    Type.Unknown({ description: 'As `caravan of decode` prints it; absent if malformed.' }),
  ),
});

export function tracedJson({
  time,
  dpid,
  direction,
  bytes,
  message,
}: TracedMessage): Static<typeof TracedJson> {
  return {
    time: new Date(time).toISOString(),
    dpid,
    direction,
    length: bytes.length,
    bytes: Buffer.from(bytes).toString('hex'),
    message: message && toJson(message),
  };
}
