import { isIP } from 'node:net';
import {
  type Consumer,
  type DeviceSettings,
  type Devices,
  parseDpid,
  parseInput,
  parseIp,
} from '@caravan/sdk';
import { deviceError } from '../errors.ts';
import type { Drivers } from '../types/drivers.ts';
import type { Archive } from './archive.ts';
import { isDpid, type ManagedDevice } from './device.ts';
import { type Inventory, MAX_DEVICES } from './inventory.ts';
import type { Settings } from './records.ts';

const MAX_ENDPOINTS = 8;

export function devicesFor(
  consumer: Consumer,
  inventory: Inventory,
  archive: Archive,
  drivers: Drivers,
): Devices {
  const { devices } = inventory;
  const find = (uid: string): ManagedDevice | undefined => devices.get(uid) ?? devices.get(canonical(uid));
  const get = (uid: string): ManagedDevice => {
    const device = find(uid);
    if (!device) throw deviceError('not-found', 'unknown', `No such device: ${uid}`);
    return device;
  };
  const save = async (settings: Settings): Promise<ManagedDevice> => {
    await archive.putSettings(settings);
    return inventory.setSettings(settings);
  };

  return {
    find,
    get,
    list: () => [...devices.values()].sort((a, b) => (a.uid < b.uid ? -1 : 1)),
    types: () =>
      [...drivers.catalog.types.values()].map(({ view }) => view).sort((a, b) => (a.name < b.name ? -1 : 1)),
    onChange: (listener) => inventory.listeners.add(consumer, listener),

    add: (given) =>
      archive.queue.run(async () => {
        const uid = parseInput(parseIp, given.ip);
        if (isDpid(uid)) throw invalid(`The address ${uid} cannot be told from a dpid.`);
        if (devices.has(uid)) throw deviceError('conflict', 'exists', `The device ${uid} is there already.`);
        if (devices.size >= MAX_DEVICES)
          throw deviceError(
            'conflict',
            'inventory-full',
            `There are ${MAX_DEVICES} devices already. Remove one.`,
          );
        return save(checked(uid, given));
      }),

    configure: (uid, given) =>
      archive.queue.run(async () => {
        const device = get(uid);
        const settings = checked(device.uid, device.dpid ? given : { ...given, ip: given.ip ?? device.uid });
        if (!device.dpid && settings.ip !== device.uid)
          throw invalid('A device without OpenFlow is known by its address. Remove it, and add the new one.');
        return save(settings);
      }),

    async refresh(uid) {
      const device = get(uid);
      device.checkTurn();
      await inventory.reader.now(device);
      return device;
    },

    remove: (uid) =>
      archive.queue.run(async () => {
        const device = get(uid);
        if (device.dpid && device.online)
          throw deviceError(
            'conflict',
            'online',
            `The switch ${device.uid} is connected. Disconnect it first.`,
          );
        await archive.delete(device.uid);
        inventory.drop(device);
      }),
  };
}

function canonical(uid: string): string {
  try {
    return isIP(uid) && !isDpid(uid.toLowerCase()) ? parseIp(uid) : parseDpid(uid);
  } catch {
    return uid;
  }
}

const invalid = (message: string): Error => deviceError('invalid', 'settings-invalid', message);

function checked(uid: string, { ip, endpoints = {} }: DeviceSettings): Settings {
  const entries = Object.entries(endpoints);
  const fits = ([protocol, address]: [string, string]): boolean =>
    /^[a-z][a-z\d-]{0,31}$/.test(protocol) && /^[^\p{C}]{1,255}$/u.test(address);
  if (entries.length > MAX_ENDPOINTS || !entries.every(fits)) {
    const example = '{"ovsdb": "tcp:192.0.2.7:6640"}';
    throw invalid(`Give up to ${MAX_ENDPOINTS} endpoints of up to 255 characters, such as ${example}.`);
  }
  return { uid, ...(ip !== undefined && { ip: parseInput(parseIp, ip) }), endpoints: { ...endpoints } };
}
