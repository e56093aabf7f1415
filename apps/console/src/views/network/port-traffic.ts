import { useRef } from 'preact/hooks';
import { useResource } from '../../core/resource.ts';
import { type Counter, counted } from './switches.ts';

type Counters = Readonly<Record<`${'rx' | 'tx'}_${'bytes' | 'packets' | 'errors' | 'dropped'}`, Counter>>;

interface StatsReply {
  stats: { dpid: string; port_stats?: (Counters & { port_id: number })[] }[];
}

export interface PortTraffic extends Counters {
  /** In bits a second; unknown at the first reading, and after a counter has started again. */
  readonly received?: number;
  readonly sent?: number;
}

/** By `portKey`. */
export type Traffic = ReadonlyMap<string, PortTraffic>;

export const portKey = (dpid: string, port: number): string => `${dpid}/${port}`;

/** Reads the ports of one switch or all, each `every` milliseconds. With 0 it asks no switch. */
export function useTraffic(every: number, dpid?: string): Traffic | undefined {
  const last = useRef<{ time: number; traffic: Traffic } | undefined>(undefined);
  return useResource(
    async (rest) => {
      const before = last.current;
      last.current = undefined;
      if (every === 0) return undefined;
      const { stats } = await rest.get<StatsReply>('/of/stats/ports', { query: { dpid } });
      const time = performance.now();
      const traffic = new Map<string, PortTraffic>();
      for (const entry of stats) {
        for (const port of entry.port_stats ?? []) {
          const key = portKey(entry.dpid, port.port_id);
          const rate = (name: keyof Counters): number | undefined => {
            const [from, to] = [counted(before?.traffic.get(key)?.[name]), counted(port[name])];
            if (!before || from === undefined || to === undefined || to < from) return undefined;
            return ((to - from) * 8000) / (time - before.time);
          };
          traffic.set(key, { ...port, received: rate('rx_bytes'), sent: rate('tx_bytes') });
        }
      }
      last.current = { time, traffic };
      return traffic;
    },
    [dpid, every === 0],
    { every },
  ).data;
}
