import { once } from 'node:events';
import { get } from 'node:https';
import type { RestClient } from './rest-client.ts';

/** Follows `GET /events`, and collects what arrives. */
export async function followEvents({ origin, token }: RestClient, query = '', headers = {}) {
  const call = get(`${origin}/sdn/v2.0/events${query}`, {
    agent: false,
    rejectUnauthorized: false,
    headers: { 'x-auth-token': token, ...headers },
  });
  const [response] = await once(call, 'response');
  const events: { id: string; topic: string; data: ReturnType<typeof JSON.parse> }[] = [];
  let rest = '';
  response.setEncoding('utf8').on('error', () => {});
  response.on('data', (text: string) => {
    const frames = (rest + text).split('\n\n');
    rest = frames.pop() ?? '';
    for (const frame of frames) {
      const [id, topic, data] = frame.split('\n').map((line) => line.replace(/^\w+: /, ''));
      events.push({ id, topic, data: JSON.parse(data) });
    }
  });
  return { response, events, types: () => events.map(({ data }) => data.type), close: () => call.destroy() };
}
