import { setMaxListeners } from 'node:events';
import {
  Controller,
  Coordination,
  component,
  DeviceDrivers,
  DeviceKeys,
  Devices,
  FlowAdjusters,
  type Health,
  Host,
  optional,
  perComponent,
  Store,
  Team,
  token,
} from '@caravan/sdk';
import { Archive } from './inventory/archive.ts';
import { Inventory } from './inventory/inventory.ts';
import { devicesFor } from './inventory/service.ts';
import { Surroundings } from './inventory/surroundings.ts';
import { covers, KEYS, KeyManager } from './keys/key-manager.ts';
import { Vault } from './keys/vault.ts';
import { settings } from './settings.ts';
import { share } from './sharing.ts';
import { Drivers } from './types/drivers.ts';

const TICK_MS = 1000;
const LiveInventory = token<Inventory>('caravan.devices.inventory');

export const core = component({
  name: 'inventory',
  provides: {
    devices: Devices,
    drivers: DeviceDrivers,
    keys: DeviceKeys,
    adjusters: FlowAdjusters,
    inventory: LiveInventory,
  },
  needs: { host: Host, store: Store, team: optional(Team), coordination: optional(Coordination) },
  config: settings,
  async activate({ host, store, team, coordination }, context) {
    // Settings are read at each use, and every SNMP request in flight listens for the end.
    context.onModified(() => {});
    setMaxListeners(0, context.scope.signal);
    const keys = new KeyManager(await store.open(KEYS), new Vault(host));
    const archive = await Archive.open(store, context);
    const drivers = new Drivers(context, host);
    const around = new Surroundings(context, keys, team, host.etcd !== undefined);
    const inventory = new Inventory(around, drivers, archive);
    await keys.load();
    await inventory.load();

    const tell = around.inTeam ? share(coordination, inventory, keys, context) : () => {};
    archive.onWritten = (uids) => tell({ uids });
    drivers.onChange = () => inventory.retypeAll();
    keys.onChange = (changed, here) => {
      if (here) tell({ keys: true });
      for (const device of inventory.devices.values())
        if (changed.some((key) => covers(key, device.ip))) inventory.reader.soon(device);
    };
    context.every(TICK_MS, () => {
      if (around.inTeam) inventory.checkOnline();
      inventory.reader.poll(inventory.devices.values());
    });
    context.addHealthCheck(async (): Promise<Health> => {
      const key = (await keys.list()).find(({ locked }) => locked);
      if (!key) return { status: 'OK' };
      return { status: 'WARN', reason: `The key "${key.name}" cannot be decrypted. ${key.locked}` };
    });

    return {
      devices: perComponent((consumer) => devicesFor(consumer, inventory, archive, drivers)),
      drivers: perComponent<DeviceDrivers>((consumer) => ({
        register: (driver) => drivers.register(consumer, driver),
      })),
      keys: { list: () => keys.list(), put: (key) => keys.put(key), remove: (name) => keys.remove(name) },
      adjusters: { follow: (datapath, use) => inventory.follow(datapath, use) },
      inventory,
    };
  },
});

/** A component of its own, since the controller in turn uses the inventory's adjusters. */
export const switches = component({
  name: 'switches',
  needs: { inventory: LiveInventory, controller: Controller },
  activate({ inventory, controller }) {
    const onMissed = (): void => {
      for (const datapath of controller.datapaths()) inventory.switchChanged(datapath);
    };
    controller.onDatapath(({ datapath }) => inventory.switchChanged(datapath), { onMissed });
    controller.onRole(({ datapath, role }) => inventory.switchChanged(datapath, role === 'master'));
  },
});
