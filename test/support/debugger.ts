import { EventEmitter, once } from 'node:events';
import WebSocket from 'ws';

export interface DebuggerClient {
  /** Emits each notification under its method's name, such as `Debugger.paused`. */
  readonly events: EventEmitter;
  call(method: string, params?: object): Promise<ReturnType<typeof JSON.parse>>;
}

/** Attaches to Node's inspector as an editor would. The connection lasts until the process ends. */
export async function attachDebugger(url: string): Promise<DebuggerClient> {
  const events = new EventEmitter();
  const socket = new WebSocket(url).on('message', (data) => {
    const { id, method, params, result } = JSON.parse(String(data));
    events.emit(method ?? `reply ${id}`, params ?? result);
  });
  await once(socket, 'open');
  socket.on('error', () => {});
  let lastId = 0;
  return {
    events,
    async call(method, params) {
      socket.send(JSON.stringify({ id: ++lastId, method, params }));
      return (await once(events, `reply ${lastId}`))[0];
    },
  };
}
