import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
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
  const child = spawn(DEBIAN_PYTHON, [script], { env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let complaints = '';
  child.stderr.on('data', (text) => {
    complaints += text;
  });
  // A request to an agent that has ended fails below, with the cause.
  child.stdin.on('error', () => {});

  return {
    async request(method, ...args) {
      child.stdin.write(`${JSON.stringify([method, ...args])}\n`);
      const reply = await replies.next();
      const { layout, error } = reply.done
        ? { layout: undefined, error: 'it ended' }
        : JSON.parse(reply.value);
      if (error) throw new Error(`Mininet failed in ${method}: ${error}\n${complaints}`);
      return layout;
    },
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}
