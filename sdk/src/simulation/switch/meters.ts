import { ALL_METERS, type Meter, type MeterBand, type MeterMod, type MeterStats } from '@caravan/openflow';
import { durationSince } from '../time.ts';
import { Counter } from './counter.ts';
import type { Datapath } from './datapath.ts';
import type { FlowEntry } from './flow-table.ts';
import { Refusal } from './refusal.ts';

interface Entry {
  readonly meter: Meter;
  readonly addedAt: number;
  readonly counter: Counter;
  readonly bands: readonly { readonly band: MeterBand; readonly dropped: Counter; tokens: number }[];
  filledAt: number;
}

export const MAX_METER_ID = 0xffff0000;

const refusal = (code: string): Refusal => new Refusal('meter_mod_failed', code);

/** Meters with drop bands, each a token bucket that holds its burst or else one second's worth. */
export class Meters {
  readonly entries = new Map<number, Entry>();

  constructor(private readonly datapath: Datapath) {}

  change({ command, meter_id, flags, bands }: MeterMod): void {
    if (command === 'delete') {
      for (const { meter } of this.select(meter_id)) {
        this.entries.delete(meter.meter_id);
        for (const entry of this.#users(meter.meter_id)) this.datapath.flows.remove(entry, 'delete');
      }
      return;
    }
    if (typeof command === 'number') throw refusal('bad_command');
    if (meter_id === 0 || meter_id > MAX_METER_ID) throw refusal('invalid_meter');
    if (command === 'add' && this.entries.has(meter_id)) throw refusal('meter_exists');
    if (command === 'modify' && !this.entries.has(meter_id)) throw refusal('unknown_meter');
    if (flags.includes('kbps') && flags.includes('pktps')) throw refusal('bad_flags');
    if (bands.some(({ type }) => type !== 'drop')) throw refusal('bad_band');
    const now = this.datapath.clock.now();
    this.entries.set(meter_id, {
      meter: { meter_id, flags, bands },
      addedAt: now,
      filledAt: now,
      counter: new Counter(),
      bands: bands.map((band) => ({ band, dropped: new Counter(), tokens: Infinity })),
    });
  }

  admits(id: number, length: number): boolean {
    const entry = this.entries.get(id);
    if (!entry) return true;
    const { flags } = entry.meter;
    const now = this.datapath.clock.now();
    const cost = flags.includes('pktps') ? 1 : (length * 8) / 1000;
    for (const state of entry.bands) {
      const { rate, burst_size } = state.band;
      const room = (flags.includes('burst') && burst_size) || rate;
      state.tokens = Math.min(room, state.tokens + (rate * (now - entry.filledAt)) / 1000);
    }
    entry.filledAt = now;
    entry.counter.count(length);
    const exceeded = entry.bands.find(({ tokens }) => tokens < cost);
    if (exceeded) exceeded.dropped.count(length);
    else for (const state of entry.bands) state.tokens -= cost;
    return !exceeded;
  }

  select(id = ALL_METERS): Entry[] {
    return [...this.entries.values()].filter(({ meter }) => id === ALL_METERS || meter.meter_id === id);
  }

  stats(id?: number): MeterStats[] {
    return this.select(id).map(({ meter: { meter_id }, addedAt, counter, bands }) => ({
      meter_id,
      flow_count: this.#users(meter_id).length,
      packet_in_count: BigInt(counter.packets),
      byte_in_count: BigInt(counter.bytes),
      ...durationSince(addedAt, this.datapath.clock.now()),
      band_stats: bands.map(({ dropped }) => ({
        packet_band_count: BigInt(dropped.packets),
        byte_band_count: BigInt(dropped.bytes),
      })),
    }));
  }

  #users(id: number): FlowEntry[] {
    return this.datapath.flows
      .select()
      .filter(({ flow }) => flow.instructions?.some((step) => step.type === 'meter' && step.meter_id === id));
  }
}
