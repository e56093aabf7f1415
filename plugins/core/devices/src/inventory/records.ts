import {
  DEVICE_STATUSES,
  type DeviceIdentity,
  type DeviceInterface,
  type DeviceStatus,
  entity,
  type RowOf,
  type Static,
  Type,
} from '@caravan/sdk';

const MAX_TEXT = 255;
const MAX_MODULES = 128;
const MAX_INTERFACES = 4096;
/** Leaves room for the rest of a row of 1 MiB. */
const MAX_INTERFACE_BYTES = 640_000;

const Text = Type.Optional(Type.String());
const IDENTITY_TEXTS = {
  ...{ vendor: Text, family: Text, product: Text, model: Text, serial: Text, firmware: Text },
  ...{ name: Text, description: Text, location: Text, contact: Text },
};

export const IdentityJson = Type.Object({
  ...IDENTITY_TEXTS,
  modules: Type.Optional(
    Type.Array(Type.Object({ name: Type.String(), product: Type.String(), description: Type.String() })),
  ),
});

export const InterfaceJson = Type.Object({
  index: Type.Number(),
  name: Type.String(),
  description: Text,
  mac: Text,
  enabled: Type.Boolean(),
  up: Type.Boolean(),
  speed: Type.Optional(Type.Number({ description: 'Mbit/s' })),
  mtu: Type.Optional(Type.Number()),
});

export const StatusJson = Type.Object({
  code: Type.Unsafe<DeviceStatus['code']>(Type.Union(DEVICE_STATUSES.map((code) => Type.Literal(code)))),
  message: Type.String(),
});

/** What the operator said, through any member. It is kept apart so that a reading never overwrites it. */
export const SETTINGS = entity({
  name: 'settings',
  version: 1,
  key: 'uid',
  fields: Type.Object({ uid: Type.String(), ip: Text, endpoints: Type.Record(Type.String(), Type.String()) }),
});

/** What was learned, by the one member that talks to the device. */
export const FACTS = entity({
  name: 'facts',
  version: 1,
  key: 'uid',
  fields: Type.Object({
    uid: Type.String(),
    openflow: Type.Optional(
      Type.Object({
        address: Type.String(),
        version: Type.String(),
        manufacturer: Type.String(),
        hardware: Type.String(),
        firmware: Type.String(),
        serial: Type.String(),
        description: Type.String(),
      }),
    ),
    /** Whether the last attempt over SNMP was answered. */
    answering: Type.Boolean(),
    key: Text,
    sysObjectId: Text,
    reported: IdentityJson,
    interfaces: Type.Array(InterfaceJson),
    status: StatusJson,
  }),
});

export type Settings = RowOf<typeof SETTINGS>;
export type Facts = RowOf<typeof FACTS>;

export function noFacts(uid: string): Facts {
  const status = { code: 'pending', message: 'The device has not been read yet.' } as const;
  return { uid, answering: false, reported: {}, interfaces: [], status };
}

const clip = (text: unknown): string => (typeof text === 'string' ? text.trim().slice(0, MAX_TEXT) : '');

/** Devices and drivers may say anything. This keeps what is of the right kind, within limits, and not empty. */
export function tidyIdentity(identity: DeviceIdentity): Static<typeof IdentityJson> {
  const tidy: Static<typeof IdentityJson> = {};
  for (const field of Object.keys(IDENTITY_TEXTS) as (keyof typeof IDENTITY_TEXTS)[]) {
    const text = clip(identity[field]);
    if (text) tidy[field] = text;
  }
  if (Array.isArray(identity.modules) && identity.modules.length > 0) {
    tidy.modules = identity.modules.slice(0, MAX_MODULES).map(({ name, product, description }) => ({
      name: clip(name),
      product: clip(product),
      description: clip(description),
    }));
  }
  return tidy;
}

export function tidyInterfaces(interfaces: readonly DeviceInterface[]): Facts['interfaces'] {
  const tidy = interfaces
    .filter(({ index }) => Number.isFinite(index))
    .map(({ index, name, description, mac, enabled, up, speed, mtu }) => ({
      index,
      name: clip(name),
      enabled: Boolean(enabled),
      up: Boolean(up),
      ...(clip(description) && { description: clip(description) }),
      ...(clip(mac) && { mac: clip(mac) }),
      ...(Number.isFinite(speed) && speed !== 0 && { speed }),
      ...(Number.isFinite(mtu) && mtu !== 0 && { mtu }),
    }))
    .sort((a, b) => a.index - b.index);
  if (tidy.length > MAX_INTERFACES || Buffer.byteLength(JSON.stringify(tidy)) > MAX_INTERFACE_BYTES)
    throw new Error(`The device has more interfaces than the ${MAX_INTERFACES}, or 640 kB, that are kept.`);
  return tidy;
}
