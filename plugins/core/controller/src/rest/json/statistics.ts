import { type GroupStats, type MeterStats, type PortStats, type Static, Type } from '@caravan/sdk';
import { Counter, counterJson } from './schemas.ts';

const PORT_COUNTERS = [
  'rx_packets',
  'tx_packets',
  'rx_bytes',
  'tx_bytes',
  'rx_dropped',
  'tx_dropped',
  'rx_errors',
  'tx_errors',
  'collisions',
  'rx_crc_err',
  'rx_frame_err',
  'rx_over_err',
] as const;

function perPortCounter<T>(valueFor: (name: (typeof PORT_COUNTERS)[number]) => T): Record<string, T> {
  return Object.fromEntries(PORT_COUNTERS.map((name) => [name, valueFor(name)]));
}

const DURATION = { duration_sec: Type.Integer(), duration_nsec: Type.Integer() };
const Traffic = Type.Object({ packet_count: Counter, byte_count: Counter });

const trafficJson = (packets: bigint, bytes: bigint): Static<typeof Traffic> => ({
  packet_count: counterJson(packets),
  byte_count: counterJson(bytes),
});

export const PortStatsJson = Type.Object({
  port_id: Type.Integer(),
  ...perPortCounter(() => Counter),
  ...DURATION,
});

/** OpenFlow 1.0 has no durations for ports; they read as 0. */
export function portStatsJson(stats: PortStats): Static<typeof PortStatsJson> {
  const { port_no, duration_sec = 0, duration_nsec = 0 } = stats;
  return {
    port_id: port_no,
    ...perPortCounter((name) => counterJson(stats[name])),
    duration_sec,
    duration_nsec,
  };
}

export const GroupStatsJson = Type.Object({
  id: Type.Integer(),
  ref_count: Type.Integer(),
  ...Traffic.properties,
  ...DURATION,
  bucket_stats: Type.Array(Traffic),
});

export function groupStatsJson(stats: GroupStats): Static<typeof GroupStatsJson> {
  return {
    id: stats.group_id,
    ref_count: stats.ref_count,
    ...trafficJson(stats.packet_count, stats.byte_count),
    duration_sec: stats.duration_sec,
    duration_nsec: stats.duration_nsec,
    bucket_stats: stats.bucket_stats.map((bucket) => trafficJson(bucket.packet_count, bucket.byte_count)),
  };
}

export const MeterStatsJson = Type.Object({
  id: Type.Integer(),
  flow_count: Type.Integer(),
  ...Traffic.properties,
  ...DURATION,
  band_stats: Type.Array(Traffic),
});

export function meterStatsJson(stats: MeterStats): Static<typeof MeterStatsJson> {
  return {
    id: stats.meter_id,
    flow_count: stats.flow_count,
    ...trafficJson(stats.packet_in_count, stats.byte_in_count),
    duration_sec: stats.duration_sec,
    duration_nsec: stats.duration_nsec,
    band_stats: stats.band_stats.map((band) => trafficJson(band.packet_band_count, band.byte_band_count)),
  };
}
