import { once } from 'node:events';
import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';

/** Gives the status. Follows no redirect, and reads no body. */
export async function post(uri: string, json: string, signal: AbortSignal): Promise<number> {
  const url = new URL(uri);
  const call = (url.protocol === 'https:' ? https : http)(url, {
    method: 'POST',
    agent: false,
    signal,
    headers: {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(json),
      'user-agent': 'Caravan',
    },
  });
  // Errors before the response reject below; those after it change nothing.
  call.on('error', () => {});
  const [response] = (await once(call.end(json), 'response')) as [IncomingMessage];
  response.destroy();
  return response.statusCode ?? 0;
}
