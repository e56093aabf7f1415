import type { InlineApp } from '@caravan/kernel';
import { PLATFORM_VERSION } from '@caravan/kernel/archive';
import { component, Host } from '@caravan/sdk';
import type { Settings } from '../start/settings.ts';

export class ProcessHost implements Host {
  readonly version = PLATFORM_VERSION;
  readonly dataDir: string;
  readonly bind: string;
  readonly port: number;
  readonly openflowPorts: readonly number[];
  readonly firstAdmin: Host['firstAdmin'];
  readonly safeMode = false;
  readonly lastCrash = undefined;
  started = false;

  constructor(settings: Settings, env: NodeJS.ProcessEnv) {
    this.dataDir = settings.data;
    this.bind = settings.bind;
    this.port = settings.port;
    this.openflowPorts = settings.openflowPort;
    this.firstAdmin = {
      user: env.CARAVAN_ADMIN_USER || 'admin',
      password: env.CARAVAN_ADMIN_PASSWORD || undefined,
    };
  }

  announce(line: string): void {
    process.stdout.write(`${line}\n`);
  }

  restart(reason: string): void {
    this.announce(`Restarting: ${reason}`);
    process.kill(process.pid, 'SIGTERM');
  }
}

export function hostApp(host: Host): InlineApp {
  return {
    id: 'caravan.host',
    name: 'Host',
    description: 'Tells apps how the controller was started',
    version: host.version,
    essential: true,
    components: [component({ name: 'host', provides: Host, activate: () => host })],
  };
}
