import { Controller, Systems } from '@caravan/sdk';
import { inject, perActivation } from '@caravan/sdk/decorators';
import { macOf, type Switch } from 'hm.model';

/** Says what state a switch is in, where that is for this controller to say. */
@perActivation()
export class Presence {
  constructor(
    @inject(Controller) private readonly controller: Controller,
    @inject(Systems) private readonly systems: Systems,
  ) {}

  /** Gives a function that brings a switch up to date. It returns the same object if nothing is to change. */
  now(): (device: Switch) => Switch {
    const { self } = this.systems;
    const datapaths = this.controller.datapaths();
    const connected = new Set(datapaths.map(({ dpid }) => macOf(dpid)));
    const mastered = new Set(
      datapaths.filter(({ role }) => role === 'master').map(({ dpid }) => macOf(dpid)),
    );
    const active = this.systems.list().filter(({ status }) => status === 'active');

    return (device) => {
      const { controller_uid: master, ...rest } = device;
      if (mastered.has(device.mac_address))
        return master === self.uid ? device : { ...rest, active_state: 'ON', controller_uid: self.uid };
      if (master === undefined || connected.has(device.mac_address)) return device;
      // The leader speaks for a master that has gone.
      const orphan = self.role === 'leader' && !active.some(({ uid }) => uid === master);
      return master === self.uid || orphan ? { ...rest, active_state: 'OFF' } : device;
    };
  }
}
