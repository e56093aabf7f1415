import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const QUIET_MS = 100;
const MAX_WAITS = 100;
/** In OpenFlow 1.3. */
const [FLOW_MOD, COMMAND_AT, ADD] = [14, 25, 0];

interface Chunk {
  readonly to: Socket;
  readonly bytes: Buffer;
  readonly at: number;
}

/**
 * Stands between the switches and the controller, and notes when flow-mods arrive. The simulated switches share
 * one thread, so their work on one message would otherwise delay the arrival of the next.
 */
export class Relay {
  readonly #server = createServer({ noDelay: true });
  #held: Chunk[] | undefined;

  /** Gives the port for the switches. */
  async listen(controllerPort: number): Promise<number> {
    this.#server.on('connection', (down) => {
      const up = connect({ host: '127.0.0.1', port: controllerPort, noDelay: true });
      for (const socket of [up, down]) {
        socket.on('error', () => {}).on('close', () => (socket === up ? down : up).destroy());
      }
      down.pipe(up);
      up.on('data', (bytes: Buffer) => {
        if (this.#held) this.#held.push({ to: down, bytes, at: performance.now() });
        else down.write(bytes);
      });
    });
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return (this.#server.address() as AddressInfo).port;
  }

  hold(): void {
    this.#held = [];
  }

  async releaseWhenQuiet(): Promise<{ lastAddition: number; lastFlowMod: number }> {
    const held = this.#held ?? [];
    for (let waits = 0; waits < MAX_WAITS; waits++) {
      const before = held.length;
      await sleep(QUIET_MS);
      const times = arrivals(held);
      if (held.length > before || times.lastAddition === 0) continue;
      this.#held = undefined;
      for (const { to, bytes } of held) to.write(bytes);
      return times;
    }
    throw new Error('The controller sent no new flow');
  }

  close(): void {
    this.#server.close();
  }
}

function arrivals(chunks: readonly Chunk[]): { lastAddition: number; lastFlowMod: number } {
  const times = { lastAddition: 0, lastFlowMod: 0 };
  const unread = new Map<Socket, Buffer>();
  for (const { to, bytes, at } of chunks) {
    let rest = Buffer.concat([unread.get(to) ?? Buffer.alloc(0), bytes]);
    for (
      ;
      rest.length >= 8 && rest.length >= rest.readUInt16BE(2);
      rest = rest.subarray(rest.readUInt16BE(2))
    ) {
      if (rest.readUInt16BE(2) < 8) throw new Error('The relay began to hold in the middle of a message');
      if (rest[1] !== FLOW_MOD) continue;
      times.lastFlowMod = at;
      if (rest[COMMAND_AT] === ADD) times.lastAddition = at;
    }
    unread.set(to, rest);
  }
  return times;
}
