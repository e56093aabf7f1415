import { expect, vi } from 'vitest';
import type { RestClient } from './rest-client.ts';

/** Waits until a controller that was started with `--demo` knows all links and hosts. */
export async function demoDiscovered(rest: RestClient): Promise<void> {
  await vi.waitFor(async () => {
    expect((await rest.get('/net/links')).body.links).toHaveLength(16);
    expect((await rest.get('/net/nodes')).body.nodes).toHaveLength(10);
  }, 30_000);
}

/** The source of an app that raises an alert and schedules a job. The demo by itself has neither. */
export const BUSY_APP = `import { Alerts, component, Scheduler } from '@caravan/sdk';
export default component({
  name: 'main',
  needs: { alerts: Alerts, scheduler: Scheduler },
  activate({ alerts, scheduler }) {
    scheduler.schedule({ name: 'idle', every: 3_600_000, run() {} });
    alerts.topic('test', 'For tests');
    alerts.raise({ topic: 'test', severity: 'INFO', description: 'Started' });
  },
});`;
