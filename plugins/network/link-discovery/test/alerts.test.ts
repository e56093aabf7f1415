import { Alerts, component, portKey } from '@caravan/sdk';
import { line } from '@caravan/sdk/simulation';
import { expect, test, vi } from 'vitest';
import { startNetworkRig } from '../../../../test/support/network-rig.ts';

test('a lost link raises an alert for each direction, and a found one none', async () => {
  const alerts = { topic: vi.fn(), raise: vi.fn(), listen: vi.fn() };
  const provider = component({ name: 'main', provides: Alerts, activate: () => alerts });
  const rig = await startNetworkRig(line(2), { apps: [{ id: 'test.alerts', components: [provider] }] });
  const subjects = () =>
    alerts.raise.mock.calls.flatMap(([{ topic, subject }]) =>
      topic === 'of_controller_link' ? subject : [],
    );
  expect(subjects()).toEqual([]);
  const link = rig.network.link('s1', 's2');
  link.cut();
  await rig.drain();
  expect(subjects().sort()).toEqual([link.from, link.to].map(portKey));
});
