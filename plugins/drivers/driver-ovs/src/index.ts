import {
  component,
  DeviceDrivers,
  type FacetContext,
  facetClass,
  InterfaceHandler,
  VlanHandler,
} from '@caravan/sdk';
import { Bridge } from './bridge.ts';
import { readInterfaces } from './interfaces.ts';
import { OvsdbVlans } from './vlans.ts';

export default component({
  name: 'driver',
  needs: { drivers: DeviceDrivers },
  activate({ drivers }) {
    // The address is never guessed: without one from the operator, the driver does not connect.
    const bridgeOf = ({ uid, endpoints: { ovsdb } }: FacetContext): Bridge | undefined =>
      ovsdb === undefined ? undefined : new Bridge(ovsdb, uid);
    const classes = {
      OvsdbInterfaces: facetClass(InterfaceHandler, (device) => {
        const bridge = bridgeOf(device);
        return bridge && { fetch: () => readInterfaces(bridge) };
      }),
      OvsdbVlans: facetClass(VlanHandler, (device) => {
        const bridge = bridgeOf(device);
        return bridge && new OvsdbVlans(bridge);
      }),
    };
    return drivers.register({ files: ['assets/types.xml'], classes });
  },
});
