import { component, DeviceDrivers, FlowModFacet, facetClass } from '@caravan/sdk';
import { adjusterFor, generationOf } from './flows.ts';

const classes = {
  V2Flows: facetClass(FlowModFacet, ({ datapath }) => adjusterFor(datapath, 'v2')),
  ChassisFlows: facetClass(FlowModFacet, ({ datapath, modules }) =>
    adjusterFor(datapath, generationOf(modules)),
  ),
};

export default component({
  name: 'driver',
  needs: { drivers: DeviceDrivers },
  activate: ({ drivers }) => drivers.register({ files: ['assets/types.xml'], classes }),
});
