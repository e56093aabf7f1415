import { component, DeviceDrivers, FlowModFacet, facetClass } from '@caravan/sdk';
import { edgeFlows } from './flows.ts';

export default component({
  name: 'driver',
  needs: { drivers: DeviceDrivers },
  activate: ({ drivers }) =>
    drivers.register({
      files: ['assets/types.xml'],
      classes: { EdgeFlows: facetClass(FlowModFacet, () => edgeFlows) },
    }),
});
