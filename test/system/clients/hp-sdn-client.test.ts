import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { examplePath } from '../../support/apps.ts';
import { startController } from '../../support/controller.ts';
import { Mininet } from '../support/mininet.ts';
import { linear } from '../support/topology.ts';
import { type Bed, S2, SOON } from './bed.ts';
import { CLIENT_PORT, make, startClient } from './client.ts';
import { coreCalls } from './core-calls.ts';
import { networkCalls } from './network-calls.ts';
import { openFlowCalls } from './openflow-calls.ts';

const bed = {} as Bed;

beforeAll(async () => {
  const controller = await startController({ args: ['--port', String(CLIENT_PORT)] });
  bed.controller = controller;
  bed.client = startClient(controller.folder);
  const switches = [
    { name: 's1', version: '1.0' },
    { name: 's2', version: '1.3' },
  ] as const;
  const controllers = [`tcp:127.0.0.1:${controller.openflowPort}`];
  bed.network = await Mininet.start({ ...linear(2), switches }, { controllers });
  await bed.client.call('get_auth');
  await vi.waitFor(async () => {
    expect(await bed.client.call('get_links')).toHaveLength(2);
    expect((await bed.network.pingAll()).lost).toEqual([]);
  }, SOON);
});

afterAll(async () => {
  await bed.client?.stop();
  await bed.network?.stop();
  await bed.controller?.close();
});

describe('network and diagnostics', () => networkCalls(bed));
describe('OpenFlow', () => openFlowCalls(bed));
describe('core', () => coreCalls(bed));

const NO_QUOTE = "AttributeError: module 'urllib' has no attribute 'quote'";
const NO_AUTH = "AttributeError: 'Api' object has no attribute 'auth'";
const NOT_ITERABLE = "TypeError: 'type' object is not iterable";

// Each is tried, so that the list cannot hide a fault of the controller.
test.each([
  ['upload_app', 'it reads the zip as text', [examplePath('learning-switch.zip')], 'UnicodeDecodeError'],
  ['get_forward_path', "it uses Python 2's urllib", [S2, S2], NO_QUOTE],
  ['get_links', "with a dpid it uses Python 2's urllib", [S2], NO_QUOTE],
  ['get_nodes', "with a dpid it uses Python 2's urllib", [null, null, S2], NO_QUOTE],
  ['delete_groups', 'it reads an attribute that it never sets', [S2, 1], NO_AUTH],
  ['delete_meter', 'it reads an attribute that it never sets', [S2, 1], NO_AUTH],
  ['update_meter', 'it does not turn a Meter into JSON', [S2, 1, make('Meter', {})], 'TypeError'],
  ['set_lldp_suppressed', 'given a list it loops over the type', [[]], NOT_ITERABLE],
  ['remove_lldp_suppressed', 'given a list it loops over the type', [[]], NOT_ITERABLE],
])('%s fails inside the client: %s', async (method, _reason, args, error) => {
  await expect(bed.client.call(method, ...args)).rejects.toThrow(error);
});

test('every public method of the client has been called', async () => {
  expect(await bed.client.uncalled()).toEqual([]);
});
