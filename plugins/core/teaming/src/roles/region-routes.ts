import { randomUUID } from 'node:crypto';
import { CaravanError, component, messageOf, parseDpid, type Static, Type, Web } from '@caravan/sdk';
import {
  ControllerJson,
  canonicalIp,
  changedMeanwhile,
  IpJson,
  identify,
  invalid,
  requireEtcd,
} from '../team/addressing.ts';
import { Backend } from '../team/backend.ts';
import type { Membership } from '../team/membership.ts';
import { liveMembers } from '../team/standing.ts';
import { type Device, entryOf, keyOf, type Region, type Stored } from '../team/view.ts';

const REGIONS = '/sdn/v2.0/regions';
const MAX_REGIONS = 100;

const Devices = Type.Array(
  Type.Object({ ip: Type.Optional(IpJson), dpid: Type.Optional(Type.String({ maxLength: 64 })) }),
  {
    maxItems: 5000,
    description: 'Each by the address from which it connects, or by its dpid',
  },
);
const fields = {
  master: ControllerJson,
  slaves: Type.Array(ControllerJson, { maxItems: 4 }),
  devices: Devices,
};
const body = Type.Object({ region: Type.Object({ ...fields, slaves: Type.Optional(fields.slaves) }) });
const RegionJson = Type.Object({ uid: Type.String(), ...fields, master: Type.Optional(ControllerJson) });
const reply = Type.Object({ region: RegionJson });

export const regionRoutes = component({
  name: 'region-routes',
  needs: { backend: Backend, web: Web },
  activate({ backend, web }) {
    const regions = (): ReadonlyMap<string, Stored<'region'>> =>
      backend.membership?.view.all('region') ?? new Map();

    function get(uid: string): Stored<'region'> {
      const region = regions().get(uid);
      if (region) return region;
      throw new CaravanError('not-found', 'no-such-region', `No such region: ${uid}`);
    }

    /** A controller that has left the team is left out, and the next in rank is the master. */
    function describe(uid: string): Static<typeof RegionJson> {
      const { controllers, devices } = get(uid);
      const members = backend.membership?.view.get('record')?.members ?? [];
      const [master, ...slaves] = controllers.flatMap(({ uid, name }) => {
        const member = members.find((each) => each.uid === uid);
        return member ? { ip: member.address, port: member.port, name: name ?? member.address } : [];
      });
      return { uid, master, slaves, devices: [...devices] };
    }

    async function save(uid: string, written: Static<typeof body>['region']): Promise<Static<typeof reply>> {
      const membership = requireEtcd(backend);
      const region = readRegion(membership, uid, written);
      // Writing the team's record too makes any two changes of regions conflict, so no device ends up in both.
      const { revision, address, members } = membership.view.get('record') as Stored<'record'>;
      const put = [entryOf('region', uid, region), entryOf('record', 'team', { address, members })];
      if (!(await membership.commit({ expect: { [keyOf('record')]: revision }, put })))
        throw changedMeanwhile();
      return { region: describe(uid) };
    }

    const one = `${REGIONS}/:uid` as const;
    web.route({
      method: 'GET',
      path: REGIONS,
      summary: 'List the regions',
      reply: Type.Object({ regions: Type.Array(RegionJson) }),
      handle: () => ({ regions: [...regions().keys()].map(describe) }),
    });
    web.route({
      method: 'POST',
      path: REGIONS,
      summary: 'Give devices a master and ranked slaves',
      body,
      status: 201,
      reply,
      async handle(request, response) {
        if (regions().size >= MAX_REGIONS)
          throw invalid('too-many-regions', `A team can have ${MAX_REGIONS} regions.`);
        const saved = await save(randomUUID(), request.body.region);
        response.header('Location', `${REGIONS}/${saved.region.uid}`);
        return saved;
      },
    });
    web.route({
      method: 'GET',
      path: one,
      summary: 'Get a region',
      reply,
      handle: ({ params }) => ({ region: describe(params.uid) }),
    });
    web.route({
      method: 'PUT',
      path: one,
      summary: 'Change a region',
      body,
      reply,
      handle: (request) => get(request.params.uid) && save(request.params.uid, request.body.region),
    });
    web.route({
      method: 'DELETE',
      path: one,
      summary: 'Delete a region; its devices are then balanced over the members',
      status: 204,
      async handle({ params }) {
        const key = keyOf('region', params.uid);
        const expect = { [key]: get(params.uid).revision };
        if (!(await requireEtcd(backend).commit({ expect, delete: [key] }))) throw changedMeanwhile();
      },
    });
    web.route({
      method: 'POST',
      path: one,
      summary: "Assert the roles again, on all of the region's devices or those listed",
      body: Type.Optional(Type.Object({ region_refresh: Type.Object({ devices: Devices }) })),
      reply,
      async handle({ params, body }) {
        const all = get(params.uid).devices;
        const devices = body ? body.region_refresh.devices.map(readDevice) : all;
        await requireEtcd(backend).commit({ put: [entryOf('refresh', 'team', { devices })] });
        return { region: describe(params.uid) };
      },
    });
  },
});

function readRegion(
  { view, inTeam }: Membership,
  uid: string,
  written: Static<typeof body>['region'],
): Region {
  if (!inTeam) throw invalid('standalone', 'Regions belong to a team. Form one with POST /team first.');
  const named = [written.master, ...(written.slaves ?? [])];
  const members = identify(named, liveMembers(view), 'is an active member of the team.');
  const nameOf = ({ ip, dpid }: Device): string | undefined => dpid ?? ip;
  const devices = new Map(written.devices.map(readDevice).map((device) => [nameOf(device), device]));
  for (const [other, region] of view.all('region')) {
    const taken = other === uid ? undefined : region.devices.map(nameOf).find((name) => devices.has(name));
    if (taken)
      throw invalid(
        'device-taken',
        `The device ${taken} is in the region ${other}. Take it out there first.`,
      );
  }
  return {
    controllers: members.map((member, at) => ({ uid: member.uid, name: named[at]?.name })),
    devices: [...devices.values()],
  };
}

function readDevice({ ip, dpid }: Device): Device {
  if ((ip === undefined) === (dpid === undefined))
    throw invalid('bad-device', 'Give a device either an "ip" or a "dpid".');
  try {
    return ip === undefined ? { dpid: parseDpid(dpid ?? '') } : { ip: canonicalIp(ip) };
  } catch (error) {
    throw invalid('bad-device', messageOf(error));
  }
}
