import { fileURLToPath } from 'node:url';
import { type Command, startDaemon } from '../../../test/system/support/command.ts';
import { type Needs, type PackageSet, pythonProgram } from '../../../test/system/support/needs.ts';
import { freePort, isListening } from '../../../test/system/support/ports.ts';

/** A running controller with a learning switch. */
export interface Contender {
  name: string;
  pid: number;
  /** Its OpenFlow port on loopback. */
  port: number;
  stop(): Promise<void>;
}

const OS_KEN: PackageSet = { name: 'os-ken', packages: ['os-ken==2.5.0', 'eventlet==0.41.4'] };

export const peerNeeds: Needs = { debian: ['openvswitch-testcontroller'], pypi: [OS_KEN] };

const beside = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

async function startPeer(name: string, commandFor: (port: number) => Command): Promise<Contender> {
  const port = await freePort();
  const daemon = await startDaemon(commandFor(port), { env: { PYTHONDONTWRITEBYTECODE: '1' } });
  await daemon.waitUntil(() => isListening(port));
  return { name, port, pid: daemon.pid, stop: () => daemon.stop() };
}

export const startBareLoop = (): Promise<Contender> =>
  startPeer('bare Node loop', (port) => [
    process.execPath,
    '--import',
    'tsx',
    beside('bare-loop.ts'),
    `${port}`,
  ]);

export const startOsKen = (): Promise<Contender> =>
  startPeer('os-ken', (port) => [
    pythonProgram(OS_KEN, 'osken-manager'),
    '--ofp-listen-host=127.0.0.1',
    `--ofp-tcp-listen-port=${port}`,
    beside('os_ken_switch.py'),
  ]);

/** The 1.0 wildcard mask leaves the ingress port and the two MAC addresses, which the others match. */
export const startTestController = (): Promise<Contender> =>
  startPeer('ovs-testcontroller', (port) => [
    'ovs-testcontroller',
    '--unixctl=none',
    '--verbose=off',
    '--wildcards=3ffff2',
    `ptcp:${port}:127.0.0.1`,
  ]);
