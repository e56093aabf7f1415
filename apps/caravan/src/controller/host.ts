import type { InlineApp } from '@caravan/kernel';
import { PLATFORM_VERSION } from '@caravan/kernel/archive';
import { CaravanError, type ComponentDescriptor, type Crash, component, Host } from '@caravan/sdk';
import { cassandraOf } from '../start/cassandra.ts';
import { etcdOf } from '../start/etcd.ts';
import { openflowTlsOf } from '../start/openflow-tls.ts';
import type { Launch } from '../supervisor/protocol.ts';
import { portKeeper } from './supervision.ts';

export class ProcessHost implements Host {
  readonly version = PLATFORM_VERSION;
  readonly dataDir: string;
  readonly cassandra: Host['cassandra'];
  readonly etcd: Host['etcd'];
  readonly deviceSecret: Host['deviceSecret'];
  readonly bind: string;
  readonly port: number;
  readonly openflowPorts: readonly number[];
  readonly openflowTls: Host['openflowTls'];
  readonly firstAdmin: Host['firstAdmin'];
  readonly safeMode: boolean;
  readonly lastCrash: Crash | undefined;
  started = false;
  /** True until `started` first is. */
  booting = true;

  constructor(
    { settings, incidents, crashLoop }: Launch,
    env: NodeJS.ProcessEnv,
    private readonly requestRestart: () => void,
  ) {
    const last = incidents.at(-1);
    this.lastCrash = last && { code: last.code, message: last.message, appId: last.appId, time: last.time };
    this.safeMode = crashLoop;
    this.dataDir = settings.data;
    this.cassandra = cassandraOf(settings);
    this.etcd = etcdOf(settings);
    this.deviceSecret = settings.deviceSecret;
    this.bind = settings.bind;
    this.port = settings.port;
    this.openflowPorts = settings.openflowPort;
    this.openflowTls = openflowTlsOf(settings);
    this.firstAdmin = {
      user: env.CARAVAN_ADMIN_USER || 'admin',
      password: env.CARAVAN_ADMIN_PASSWORD || undefined,
    };
  }

  announce(line: string): void {
    process.stdout.write(`${line}\n`);
  }

  restart(reason: string): void {
    // An app that asked at every start would keep the controller down for good.
    if (this.booting)
      throw new CaravanError(
        'conflict',
        'still-starting',
        'The controller cannot be restarted before it is ready.',
      );
    this.announce(`Restarting: ${reason}`);
    this.requestRestart();
  }
}

export function hostApp(host: Host, logs: ComponentDescriptor): InlineApp {
  return {
    id: 'caravan.host',
    name: 'Host',
    description: 'Tells apps how the controller was started',
    version: host.version,
    essential: true,
    components: [component({ name: 'host', provides: Host, activate: () => host }), portKeeper, logs],
  };
}
