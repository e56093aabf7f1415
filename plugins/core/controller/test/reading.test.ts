import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startReading } from '../src/wire/reading.ts';

// This rests on a detail of Node's sockets, so it also shows when a new Node has lost the faster way.
test.each(['the peer', 'the controller'])(
  'a moved connection works, and frees its place when %s ends it',
  async (closer) => {
    const server = createServer();
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const peer = connect(server.address().port, '127.0.0.1');
    const [accepted] = await once(server, 'connection');
    const socket = startReading(accepted, (chunk) => socket.write(Buffer.from(chunk).reverse()));
    expect(socket).not.toBe(accepted);
    peer.write('abc');
    expect(String(await once(peer, 'data'))).toBe('cba');

    const open = promisify(server.getConnections.bind(server));
    expect(await open()).toBe(1);
    (closer === 'the peer' ? peer : socket).destroy();
    await Promise.all([once(peer, 'close'), once(socket, 'close')]);
    expect(await open()).toBe(0);
  },
);
