// The ceiling for Node: a learning switch with no framework and no checks. Usage: bare-loop.ts PORT
import { createServer, type Socket } from 'node:net';

const [HELLO, ECHO_REQUEST, ECHO_REPLY, FEATURES_REQUEST, PACKET_IN] = [0, 2, 3, 5, 10];

const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Where the fields are in each version, and its two answers with the variable fields left zero. */
const OF_1_0 = {
  packetIn: { inPort: 14, frame: 18 },
  flood: { bytes: hex('010d0018 00000000 00000000 0000 0008 00000008 fffb0000'), inPort: 12 },
  flow: {
    bytes: hex(
      `010e0050 00000000 003ffff2 ${'00'.repeat(44)} 0000 003c 0000 0001 00000000 ffff0000 0000000800000000`,
    ),
    inPort: 12,
    source: 14,
    destination: 20,
    buffer: 64,
    output: 76,
  },
};
const OF_1_3: typeof OF_1_0 = {
  packetIn: { inPort: 34, frame: 42 },
  flood: {
    bytes: hex('040d0028 00000000 00000000 00000000 0010000000000000 00000010 fffffffb 0000000000000000'),
    inPort: 14,
  },
  flow: {
    bytes: hex(
      `040e0068 ${'00'.repeat(20)} 0000 003c 0000 0001 00000000 ffffffff ffffffff 00000000` +
        `00010020 80000004 00000000 80000606 000000000000 80000806 000000000000` +
        `00040018 00000000 00000010 ${'00'.repeat(12)}`,
    ),
    inPort: 58,
    source: 74,
    destination: 64,
    buffer: 32,
    output: 94,
  },
};

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const macAt = (view: DataView, at: number): number => view.getUint16(at) * 2 ** 32 + view.getUint32(at + 2);

/** Answers are written here; a read of 64 KB yields less than 256 KB of them. */
let output = Buffer.alloc(1 << 18);
let out = viewOf(output);

function serve(socket: Socket): void {
  const ports = new Map<number, number>();
  let layout = OF_1_3;
  let partial: Buffer | undefined;

  /** Writes the answer to the packet-in at `at`, and returns where the next answer goes. */
  function answer(view: DataView, at: number, to: number): number {
    const { packetIn, flood, flow } = layout;
    const frame = at + packetIn.frame;
    const inPort = view.getUint16(at + packetIn.inPort);
    ports.set(macAt(view, frame + 6), inPort);
    const port = ports.get(macAt(view, frame));
    if (port === undefined) {
      output.set(flood.bytes, to);
      out.setUint32(to + 8, view.getUint32(at + 8));
      out.setUint16(to + flood.inPort, inPort);
      return to + flood.bytes.length;
    }
    output.set(flow.bytes, to);
    out.setUint16(to + flow.inPort, inPort);
    out.setUint16(to + flow.destination, view.getUint16(frame));
    out.setUint32(to + flow.destination + 2, view.getUint32(frame + 2));
    out.setUint16(to + flow.source, view.getUint16(frame + 6));
    out.setUint32(to + flow.source + 2, view.getUint32(frame + 8));
    out.setUint32(to + flow.buffer, view.getUint32(at + 8));
    out.setUint16(to + flow.output, port);
    return to + flow.bytes.length;
  }

  socket.on('error', () => {});
  socket.on('data', (chunk: Buffer) => {
    const bytes = partial ? Buffer.concat([partial, chunk]) : chunk;
    const view = viewOf(bytes);
    let at = 0;
    let written = 0;
    while (at + 8 <= bytes.length) {
      const end = at + view.getUint16(at + 2);
      if (end > bytes.length) break;
      const type = view.getUint8(at + 1);
      if (type === PACKET_IN) written = answer(view, at, written);
      else if (type === ECHO_REQUEST) socket.write(bytes.subarray(at, end).fill(ECHO_REPLY, 1, 2));
      else if (type === HELLO) {
        const version = view.getUint8(at);
        layout = version === 1 ? OF_1_0 : OF_1_3;
        for (const next of [HELLO, FEATURES_REQUEST])
          socket.write(Buffer.from([version, next, 0, 8, 0, 0, 0, 0]));
      }
      at = end;
    }
    partial = at < bytes.length ? bytes.subarray(at) : undefined;
    if (written === 0) return;
    socket.write(output.subarray(0, written));
    if (socket.writableLength > 0) {
      // The socket still holds these bytes.
      output = Buffer.alloc(output.length);
      out = viewOf(output);
    }
  });
}

createServer({ noDelay: true }, serve).listen(Number(process.argv[2]), '127.0.0.1');
