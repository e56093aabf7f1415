import { type Device, type Static, Type, token } from '@caravan/sdk';
import { IdentityJson, StatusJson } from '../inventory/records.ts';

const Texts = Type.Array(Type.String());
const Endpoints = Type.Record(Type.String(), Type.String());
const strict = { additionalProperties: false };

export const DeviceJson = Type.Object({
  uid: Type.String(),
  dpid: Type.Optional(Type.String()),
  ip: Type.String(),
  online: Type.Boolean(),
  type: Type.String(),
  driver: Type.String(),
  flags: Texts,
  facets: Texts,
  identity: IdentityJson,
  endpoints: Endpoints,
  sys_object_id: Type.Optional(Type.String()),
  key_name: Type.Optional(Type.String()),
  status: StatusJson,
});

export const DeviceTypeJson = Type.Object({
  name: Type.String(),
  description: Type.String(),
  lineage: Texts,
  driver: Type.String(),
  abstract: Type.Boolean(),
  oids: Texts,
  flags: Texts,
  facets: Texts,
});

export const NewDeviceJson = Type.Object({ ip: Type.String(), endpoints: Type.Optional(Endpoints) }, strict);
export const SettingsJson = Type.Partial(NewDeviceJson, strict);

const Ports = Type.Array(Type.String({ maxLength: 255 }), { maxItems: 4096 });
const VLAN_FIELDS = { name: Type.Optional(Type.String()), tagged: Ports, untagged: Ports };
export const VlanJson = Type.Object({ id: Type.Integer(), ...VLAN_FIELDS });
export const VlanChangeJson = Type.Partial(VlanJson, strict);

export function deviceJson(device: Device): Record<keyof Static<typeof DeviceJson>, unknown> {
  const { uid, dpid, ip, online, type, identity, endpoints, status } = device;
  return {
    ...{ uid, dpid, ip, online, type: type.name, driver: type.driver, flags: type.flags },
    facets: type.facets.filter((id) => device.isSupported(token(id))),
    ...{ identity, endpoints, sys_object_id: device.sysObjectId, key_name: device.key, status },
  };
}
