import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { CaravanError } from '@caravan/sdk';
import { errorReply } from './errors.ts';

type Refusal = readonly [status: number, code: string, message: string];

const UNREADABLE: Refusal = [400, 'bad-request', 'The request is not valid HTTP.'];
const REFUSALS: Readonly<Record<string, Refusal>> = {
  HPE_HEADER_OVERFLOW: [431, 'headers-too-large', 'The URL and the headers are over 16 KiB together.'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'request-timeout', 'The request took too long to arrive.'],
};

/** Answers a request that Node could not read, with the same body as any other error. */
export function refuseUnreadable(error: NodeJS.ErrnoException, socket: Duplex): void {
  if (socket.writable && error.code !== 'ECONNRESET') {
    const [status, code, message] = REFUSALS[error.code ?? ''] ?? UNREADABLE;
    const { json } = errorReply(new CaravanError('invalid', code, message));
    const head = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
      'Content-Type: application/json',
      `Content-Length: ${Buffer.byteLength(json)}`,
      'Connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${json}`);
  }
  socket.destroy();
}
