import { getHeapStatistics } from 'node:v8';
import { component, Host, Metrics } from '@caravan/sdk';
import { Collector } from '../service.ts';

const PROBE_MS = 100;

export const processMetrics = component({
  name: 'process',
  needs: { metrics: Metrics, collector: Collector, host: Host },
  activate({ metrics, collector: { registry }, host }, context) {
    const gauge = (name: string, description: string, read: () => number, persistent = true): void => {
      const metric = metrics.gauge({ name, description, persistent });
      metrics.onCollect(() => metric.set(read()));
    };
    const total = (name: string, description: string, read: () => number): void => {
      const metric = metrics.rollingCounter({ name, description, primer: read() });
      metrics.onCollect(() => metric.snapshot(read()));
    };

    total('process.cpu.seconds', 'CPU time used by the controller and its apps', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
    gauge('process.resident.bytes', 'Resident memory', () => process.memoryUsage.rss());
    gauge('process.heap.used.bytes', 'JavaScript heap in use', () => getHeapStatistics().used_heap_size);
    gauge(
      'process.heap.limit.bytes',
      'The most that the heap can grow to',
      () => getHeapStatistics().heap_size_limit,
      false,
    );
    gauge('process.uptime.seconds', 'Time since the process started', () => process.uptime(), false);
    total(
      'event_loop.busy.seconds',
      'Time for which the event loop had work',
      () => performance.eventLoopUtilization().active / 1000,
    );
    gauge('metrics.registered', 'Metrics that are being collected', () => registry.size);
    total('metrics.dropped_points', 'Points that could not be stored', () => registry.backlog.dropped);
    metrics
      .gauge({
        name: 'build.info',
        primaryTag: host.version,
        secondaryTag: process.versions.node,
        tagLabels: ['version', 'node'],
        description: 'Always 1; the tags give the versions',
        persistent: false,
      })
      .set(1);

    const delay = metrics.timer({ name: 'event_loop.delay', description: 'How late a timer fires' });
    let last = performance.now();
    context.every(PROBE_MS, () => {
      const now = performance.now();
      delay.update(Math.max(now - last - PROBE_MS, 0));
      last = now;
    });
  },
});
