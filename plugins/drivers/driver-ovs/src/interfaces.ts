import { type DeviceInterface, Port } from '@caravan/sdk';
import type { Bridge } from './bridge.ts';
import { setOf } from './ovsdb.ts';

/** OVSDB numbers the bridge's own port as OpenFlow 1.0 does. */
const LOCAL_OFPORT = 0xfffe;

export async function readInterfaces(bridge: Bridge): Promise<DeviceInterface[]> {
  const { interfaces } = await bridge.read();
  return interfaces.map((row) => {
    const [index = -1] = setOf<number>(row.ofport);
    const [bitRate = 0] = setOf<number>(row.link_speed);
    return {
      index: index === LOCAL_OFPORT ? Port.LOCAL : index,
      name: String(row.name),
      description: String(row.type),
      mac: setOf<string>(row.mac_in_use)[0],
      enabled: row.admin_state === 'up',
      up: row.link_state === 'up',
      speed: bitRate / 1e6,
      mtu: setOf<number>(row.mtu)[0],
    };
  });
}
