import {
  component,
  type Device,
  Devices,
  type Method,
  optional,
  type RouteReply,
  type RouteRequest,
  Team,
  Type,
  VlanHandler,
  Web,
} from '@caravan/sdk';
import { deviceError } from '../errors.ts';
import { InterfaceJson } from '../inventory/records.ts';
import {
  DeviceJson,
  DeviceTypeJson,
  deviceJson,
  NewDeviceJson,
  SettingsJson,
  VlanChangeJson,
  VlanJson,
} from './json.ts';
import { memberFor, relay } from './relay.ts';

const ALL = '/sdn/v2.0/net/devices';
const ONE = `${ALL}/:uid`;
const OneDevice = Type.Object({ device: DeviceJson });

function vlanId(text: string, inBody?: number): number {
  const id = /^\d{1,4}$/.test(text) ? Number(text) : 0;
  if (inBody !== undefined && inBody !== id)
    throw deviceError('invalid', 'vlan-invalid', "The VLAN's id in the body differs from that in the path.");
  return id;
}

export const deviceRoutes = component({
  name: 'rest',
  needs: { devices: Devices, web: Web, team: optional(Team) },
  activate({ devices, web, team }) {
    /** Does the work here if this member talks to the device, and otherwise passes the request on. */
    const atDevice = (
      method: Method,
      tail: string,
      { params, user, body, signal }: RouteRequest<typeof ONE>,
      reply: RouteReply,
      work: (device: Device) => Promise<unknown>,
    ): Promise<unknown> => {
      const device = devices.get(params.uid);
      const member = memberFor(device, team.current, user);
      if (!member || !team.current) return work(device);
      return relay(
        team.current,
        member,
        { method, path: `${ALL}/${device.uid}/${tail}`, body, signal },
        reply,
      );
    };

    web.route({
      method: 'GET',
      path: ALL,
      summary: 'List the devices',
      reply: Type.Object({ devices: Type.Array(DeviceJson) }),
      handle: () => ({ devices: devices.list().map(deviceJson) }),
    });
    web.route({
      method: 'POST',
      path: ALL,
      summary: 'Add a device without OpenFlow by its address',
      body: Type.Object({ device: NewDeviceJson }),
      status: 201,
      reply: OneDevice,
      handle: async ({ body }) => ({ device: deviceJson(await devices.add(body.device)) }),
    });
    web.route({
      method: 'GET',
      path: ONE,
      summary: 'Show a device',
      reply: OneDevice,
      handle: ({ params }) => ({ device: deviceJson(devices.get(params.uid)) }),
    });
    web.route({
      method: 'PUT',
      path: ONE,
      summary: "Replace a device's management address and endpoints",
      body: Type.Object({ device: SettingsJson }),
      reply: OneDevice,
      handle: async ({ params, body }) => ({
        device: deviceJson(await devices.configure(params.uid, body.device)),
      }),
    });
    web.route({
      method: 'DELETE',
      path: ONE,
      summary: 'Forget a device',
      handle: ({ params }) => devices.remove(params.uid),
    });
    web.route({
      method: 'POST',
      path: `${ONE}/refresh`,
      summary: 'Read a device now',
      reply: OneDevice,
      handle: (request, reply) =>
        atDevice('POST', 'refresh', request, reply, async ({ uid }) => ({
          device: deviceJson(await devices.refresh(uid)),
        })),
    });
    web.route({
      method: 'GET',
      path: `${ONE}/interfaces`,
      summary: "List a device's interfaces, as last read",
      reply: Type.Object({ interfaces: Type.Array(InterfaceJson) }),
      handle: ({ params }) => ({ interfaces: devices.get(params.uid).interfaces }),
    });
    web.route({
      method: 'GET',
      path: `${ONE}/vlans`,
      summary: "Read a device's VLANs",
      reply: Type.Object({ vlans: Type.Array(VlanJson) }),
      handle: (request, reply) =>
        atDevice('GET', 'vlans', request, reply, async (device) => ({
          vlans: await device.facet(VlanHandler).list(),
        })),
    });
    web.route({
      method: 'PUT',
      path: `${ONE}/vlans/:id`,
      summary: 'Create a VLAN, or replace its name and ports',
      body: Type.Object({ vlan: VlanChangeJson }),
      handle(request, reply) {
        const { name, tagged = [], untagged = [] } = request.body.vlan;
        const id = vlanId(request.params.id, request.body.vlan.id);
        return atDevice('PUT', `vlans/${id}`, request, reply, (device) =>
          device.facet(VlanHandler).set({ id, name, tagged, untagged }),
        );
      },
    });
    web.route({
      method: 'DELETE',
      path: `${ONE}/vlans/:id`,
      summary: 'Remove a VLAN',
      handle(request, reply) {
        const id = vlanId(request.params.id);
        return atDevice('DELETE', `vlans/${id}`, request, reply, (device) =>
          device.facet(VlanHandler).remove(id),
        );
      },
    });
    web.route({
      method: 'GET',
      path: '/sdn/v2.0/net/device-types',
      summary: 'List the device types that the drivers define',
      reply: Type.Object({ device_types: Type.Array(DeviceTypeJson) }),
      handle: () => ({ device_types: devices.types() }),
    });
  },
});
