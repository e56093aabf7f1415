import type { Dynamic, Snmp, Team } from '@caravan/sdk';
import { deviceError } from '../errors.ts';
import type { KeyManager } from '../keys/key-manager.ts';
import type { Environment } from '../settings.ts';
import { SnmpClient } from '../snmp.ts';

interface Target {
  readonly uid: string;
  readonly ip: string;
  readonly key: string | undefined;
  checkTurn(): void;
}

/** What a device needs to know of the controller around it. */
export class Surroundings {
  constructor(
    readonly environment: Environment,
    readonly keys: KeyManager,
    private readonly team: Dynamic<Team>,
    readonly inTeam: boolean,
  ) {}

  get isLeader(): boolean {
    const self = this.team.current?.self;
    return self ? self.role === 'leader' && self.status === 'active' : !this.inTeam;
  }

  hasMasterElsewhere(dpid: string): boolean {
    const team = this.team.current;
    const master = team?.masterOf(dpid);
    return master !== undefined && master !== team?.self.uid;
  }

  /** With the named key, or else the one that works. Both the key and the right to talk are checked at each use. */
  snmp(device: Target, keyName?: string): Snmp {
    return new SnmpClient(() => {
      device.checkTurn();
      const { ip } = device;
      const key = this.keys.covering(ip).find(({ shown }) => shown.name === (keyName ?? device.key));
      if (!key?.credentials)
        throw deviceError('conflict', 'no-key', `No key works for ${device.uid} any more.`);
      const { config, scope } = this.environment;
      const { credentials, shown } = key;
      return { ip, port: shown.port, credentials, timeout: config['snmp.timeout'], signal: scope.signal };
    });
  }
}
