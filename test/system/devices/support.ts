import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type NetworkPlan, SimulatedNetwork } from '@caravan/sdk/simulation';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { type Controller, startController } from '../../support/controller.ts';
import type { Reply } from '../../support/rest-client.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { type Daemon, startDaemon } from '../support/command.ts';

export const SOON = { timeout: 15_000, interval: 50 };

/** One controller for all the tests of a file. */
export function useController() {
  const shared = {
    controller: undefined as unknown as Controller,
    get rest(): Controller['rest'] {
      return shared.controller.rest;
    },
    device: async (uid: string): Promise<Reply['body']> =>
      (await shared.rest.get(`/net/devices/${uid}`)).body.device,
    async connect(plan: NetworkPlan): Promise<SimulatedNetwork> {
      const network = new SimulatedNetwork(plan);
      onTestFinished(() => network.close());
      await network.connect({ address: '127.0.0.1', port: shared.controller.openflowPort });
      return network;
    },
  };
  beforeAll(async () => {
    shared.controller = await startController({ args: ['--log-level', 'debug'] });
  });
  afterAll(() => shared.controller?.close());
  return shared;
}

/** A real snmpd on port 161 of a loopback address, until the test ends. */
export async function startSnmpd(address: string, config: readonly string[]): Promise<Daemon> {
  const folder = scratchFolder();
  const file = join(folder.path, 'test.conf');
  writeFileSync(file, `${config.join('\n')}\n`);
  const env = { MIBS: '', SNMP_PERSISTENT_DIR: folder.path };
  const snmpd = await startDaemon(
    ['snmpd', '-f', '-Lo', '-C', '-I', '-smux', '-c', file, `udp:${address}:161`],
    { env },
  );
  onTestFinished(async () => {
    await snmpd.stop();
    folder.remove();
  });
  await snmpd.waitUntil(() => snmpd.output().includes('NET-SNMP version'));
  return snmpd;
}
