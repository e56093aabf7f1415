// Drives examples/alert-store, as a source of stored rows.
import type { RestClient } from './rest-client.ts';

export const alertsUrl = ({ origin }: RestClient, rest = ''): string =>
  `${origin}/sdn/alertstore/v1.0/alerts${rest}`;

export function addAlerts(client: RestClient, count: number, more: (n: number) => object = () => ({})) {
  const alerts = Array.from({ length: count }, (_, n) => ({
    topic: 'links',
    severity: 'info',
    text: `alert ${n}`,
    time: n,
    ...more(n),
  }));
  return client.post(alertsUrl(client), { alerts });
}

export async function countAlerts(client: RestClient): Promise<number> {
  return (await client.get(alertsUrl(client, '/count'))).body.count;
}
