import { Readable } from 'node:stream';
import { Authenticator, component, Team, Web } from '@caravan/sdk';
import { expect, test } from 'vitest';
import { RestClient } from '../../../../test/support/rest-client.ts';
import web from '../../web/src/index.ts';
import { deviceRoutes } from '../src/rest/devices.ts';
import { connect, DPID, startDevices } from './support.ts';

test("a call that talks to a switch is answered by the switch's master, and is passed on only once", async () => {
  const calls = [];
  const answers = { GET: [200, '{"vlans":[]}'], PUT: [204, ''], POST: [409, '{"message":"No."}'] };
  const team = {
    self: { uid: 'a', role: 'leader', status: 'active' },
    peers: () => [],
    masterOf: () => 'b',
    async call(uid, { method, path, body }) {
      calls.push([uid, method, path.split(DPID)[1], body]);
      const [status, text] = answers[method];
      return { status, body: Readable.from([Buffer.from(text)]) };
    },
  };
  let origin = '';
  const surroundings = [
    component({ name: 'team', provides: Team, activate: () => team }),
    component({
      name: 'auth',
      provides: Authenticator,
      activate: () => ({ authenticate: (name) => ({ name, role: 'admin' }) }),
    }),
    component({
      name: 'origin',
      needs: { web: Web },
      activate: ({ web }) => {
        origin = web.url;
      },
    }),
  ];
  const apps = [
    { id: 'caravan.web', components: web },
    { id: 'test.member', components: [...surroundings, deviceRoutes] },
  ];
  connect(await startDevices({ apps }), 'slave');
  const rest = new RestClient(origin, 'operator');
  const path = `/net/devices/${DPID}`;
  const vlan = { tagged: ['p1'] };

  expect(await rest.get(`${path}/vlans`)).toMatchObject({ status: 200, body: { vlans: [] } });
  expect(await rest.put(`${path}/vlans/7`, { vlan })).toMatchObject({ status: 204 });
  expect(await rest.post(`${path}/refresh`)).toMatchObject({ status: 409, body: { message: 'No.' } });
  const fromPeer = await new RestClient(origin, 'team:c').post(`${path}/refresh`);
  expect(fromPeer.body.message).toContain("Only the switch's master");
  expect(calls).toEqual([
    ['b', 'GET', '/vlans', undefined],
    ['b', 'PUT', '/vlans/7', { vlan }],
    ['b', 'POST', '/refresh', undefined],
  ]);
});
