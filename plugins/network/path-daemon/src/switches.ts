import {
  Action,
  CaravanError,
  type Controller,
  type Dpid,
  type Logger,
  type MessageDraft,
  Port,
} from '@caravan/sdk';

/** Writes to switches, any of which may be gone or busy: that must not keep the others from being served. */
export class Switches {
  constructor(
    private readonly controller: Controller,
    private readonly log: Logger,
  ) {}

  isConnected(dpid: Dpid): boolean {
    return this.controller.find(dpid)?.connected === true;
  }

  /** Whether this controller is its master. In a team, each member writes only its own part of a path or flood. */
  isOurs(dpid: Dpid): boolean {
    const datapath = this.controller.find(dpid);
    return datapath?.connected === true && datapath.role === 'master';
  }

  send(dpid: Dpid, message: MessageDraft): void {
    if (!this.isOurs(dpid)) return;
    try {
      this.controller.send(dpid, message);
    } catch (err) {
      if (!(err instanceof CaravanError)) throw err;
      this.log.debug({ err, dpid }, 'Could not write to a switch');
    }
  }

  /** False if the message was not carried out. A switch that is only slow will still do it. */
  async confirm(dpid: Dpid, message: MessageDraft): Promise<boolean> {
    try {
      await this.controller.confirm(dpid, [message]);
      return true;
    } catch (err) {
      this.log.debug({ err, dpid }, 'A switch did not confirm a flow');
      return err instanceof CaravanError && err.code === 'switch-timeout';
    }
  }

  output(dpid: Dpid, ports: readonly number[], data: Uint8Array): void {
    if (ports.length === 0) return;
    const actions = ports.map((port) => Action.output(port));
    this.send(dpid, { type: 'packet_out', in_port: Port.CONTROLLER, actions, data });
  }
}
