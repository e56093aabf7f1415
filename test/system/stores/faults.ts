import { expect, onTestFinished } from 'vitest';
import { addAlerts, countAlerts } from '../../support/alert-store.ts';
import { exampleZip } from '../../support/apps.ts';
import { startController } from '../../support/controller.ts';
import { ethernetFrame, ScriptedSwitch } from '../../support/scripted-switch.ts';

/** A controller that stores alerts and forwards packets. */
export async function working(env) {
  const controller = await startController({ env });
  onTestFinished(() => controller.close());
  for (const example of ['alert-store', 'learning-switch']) await controller.rest.deploy(exampleZip(example));
  return controller;
}

let switches = 0;

/** Also shows that a switch can connect. */
async function expectForwarding({ openflowPort }) {
  const datapath = new ScriptedSwitch(openflowPort, { dpid: ++switches });
  onTestFinished(() => datapath.close());
  const frame = ethernetFrame('02:00:00:00:00:01', '02:00:00:00:00:02');
  await expect
    .poll(() => {
      if (datapath.all('features_request').length > 0) datapath.packetIn(1, frame);
      return datapath.all('packet_out').some(({ data }) => frame.equals(data));
    })
    .toBe(true);
}

/** Writes until `cause` makes that fail, checks how the controller bears it, and mends it. Gives the refusal. */
export async function throughFault(controller, cause, mend) {
  const { rest } = controller;
  const readiness = async () => (await rest.get(`${controller.origin}/readyz`)).status;
  const write = () => addAlerts(rest, 50, () => ({ text: 'x'.repeat(1000) }));
  let acknowledged = await countAlerts(rest);
  let refusal = await write();
  expect([refusal.status, await readiness()]).toEqual([201, 200]);
  const caused = cause();
  for (let writes = 0; refusal.status === 201 && writes < 2000; writes++) {
    acknowledged += 50;
    refusal = await write();
  }
  await caused;
  expect(refusal.status).toBe(503);
  await expect.poll(readiness).toBe(503);
  await expectForwarding(controller);
  await mend();
  await expect.poll(readiness).toBe(200);
  // The refused batch is there whole or not at all.
  expect([acknowledged, acknowledged + 50]).toContain(await countAlerts(rest));
  expect((await write()).status).toBe(201);
  expect(controller.output).not.toContain('Restarted after a crash');
  return refusal.body;
}
