import { fileURLToPath } from 'node:url';
import { startJsonPeer } from './json-peer.ts';
import { DEBIAN_PYTHON } from './needs.ts';

export interface Host {
  name: string;
  /** A process in the host's namespaces. */
  pid: number;
  ip: string;
  mac: string;
}

export interface LinkEnd {
  node: string;
  /** On a switch, the OpenFlow port number. */
  port: number;
  interface: string;
}

/** The network as Mininet built it. */
export interface Layout {
  hosts: Host[];
  /** A dpid has 16 hex digits. */
  switches: { name: string; dpid: string }[];
  links: [LinkEnd, LinkEnd][];
}

export interface Agent {
  request(method: string, ...args: unknown[]): Promise<Layout>;
  stop(): Promise<void>;
}

/** Starts the Python process that holds the Mininet network. It answers requests in order. */
export function startAgent(env: NodeJS.ProcessEnv): Agent {
  const script = fileURLToPath(new URL('mininet_agent.py', import.meta.url));
  const peer = startJsonPeer([DEBIAN_PYTHON, script], { env });
  return {
    async request(method, ...args) {
      const { layout, error } = await peer.ask<{ layout: Layout; error?: string }>([method, ...args]);
      if (error) throw new Error(`Mininet failed in ${method}: ${error}\n${peer.complaints()}`);
      return layout;
    },
    stop: peer.stop,
  };
}
