import {
  component,
  DeviceDrivers,
  FlowModFacet,
  facetClass,
  IdentityHandler,
  InterfaceHandler,
  VlanHandler,
} from '@caravan/sdk';
import { readIdentity } from './identity.ts';
import { portsAsInterfaces, readInterfaces } from './interfaces.ts';
import { QBridgeVlans } from './vlans.ts';

const classes = {
  // It adjusts nothing: the controller goes by the switch's table features.
  StandardFlows: facetClass(FlowModFacet, () => ({})),
  OpenFlowInterfaces: facetClass(
    InterfaceHandler,
    ({ datapath }) => datapath && { fetch: async () => portsAsInterfaces(datapath) },
  ),
  SnmpIdentity: facetClass(
    IdentityHandler,
    ({ snmp, type }) => snmp && { fetch: () => readIdentity(snmp, type.flags.includes('chassis')) },
  ),
  SnmpInterfaces: facetClass(InterfaceHandler, ({ snmp }) => snmp && { fetch: () => readInterfaces(snmp) }),
  SnmpVlans: facetClass(VlanHandler, ({ snmp }) => snmp && new QBridgeVlans(snmp)),
};

export default component({
  name: 'driver',
  needs: { drivers: DeviceDrivers },
  activate: ({ drivers }) => drivers.register({ files: ['assets/types.xml'], classes }),
});
