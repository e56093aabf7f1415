import {
  component,
  DeviceKeys,
  type NewDeviceKey,
  SNMP_AUTH_PROTOCOLS,
  SNMP_PRIVACY_PROTOCOLS,
  type TSchema,
  Type,
  Web,
} from '@caravan/sdk';
import { KEY_FIELDS } from '../keys/key-manager.ts';

const ALL = '/sdn/v2.0/net/keys';
const strict = { additionalProperties: false };

const protection = (protocols: readonly string[]): TSchema =>
  Type.Object({ protocol: Type.String({ enum: protocols }), password: Type.String() }, strict);

const KeyJson = Type.Object({ ...KEY_FIELDS, locked: Type.Optional(Type.String()) });
// Which fields a version needs is checked by the service, whose errors say more than those of a union.
const NewKeyJson = Type.Object(
  {
    version: Type.String({ enum: ['v2c', 'v3'] }),
    networks: KEY_FIELDS.networks,
    port: Type.Optional(KEY_FIELDS.port),
    description: Type.Optional(KEY_FIELDS.description),
    community: Type.Optional(Type.String({ description: 'For v2c' })),
    user: Type.Optional(Type.String({ description: 'For v3, as are auth and privacy' })),
    auth: Type.Optional(protection(SNMP_AUTH_PROTOCOLS)),
    privacy: Type.Optional(protection(SNMP_PRIVACY_PROTOCOLS)),
  },
  strict,
);

export const keyRoutes = component({
  name: 'keys-rest',
  needs: { keys: DeviceKeys, web: Web },
  activate({ keys, web }) {
    web.route({
      method: 'GET',
      path: ALL,
      summary: 'List the keys for devices, without their credentials',
      access: 'admin',
      reply: Type.Object({ keys: Type.Array(KeyJson) }),
      handle: async () => ({ keys: await keys.list() }),
    });
    web.route({
      method: 'PUT',
      path: `${ALL}/:name`,
      summary: 'Add or replace a key',
      body: Type.Object({ key: NewKeyJson }),
      reply: Type.Object({ key: KeyJson }),
      handle: async ({ params, body }) => ({
        key: await keys.put({ ...body.key, name: params.name } as NewDeviceKey),
      }),
    });
    web.route({
      method: 'DELETE',
      path: `${ALL}/:name`,
      summary: 'Remove a key',
      handle: ({ params }) => keys.remove(params.name),
    });
  },
});
