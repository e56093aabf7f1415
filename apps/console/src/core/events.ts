import type { Events } from '@caravan/sdk/view';
import { Cell } from './cell.ts';
import { eventParser, type StreamEvent } from './event-parser.ts';
import { RestError, rest } from './rest.ts';
import { expire, session } from './session.ts';

const RESET = Symbol('reset');
const RETRY_MS = 2000;
/** The controller sends something every 15 s. */
const SILENCE_MS = 40_000;

const listeners = new Set<{ readonly topic: string | symbol; call(data: never): unknown }>();

/** `live`, `connecting`, or why the stream is down. */
export const connection = new Cell<'live' | 'connecting' | RestError>('connecting');

function listen(topic: string | symbol, call: (data: never) => unknown): () => void {
  const entry = { topic, call };
  listeners.add(entry);
  return () => void listeners.delete(entry);
}

export const events: Events = { on: listen, onReset: (listener) => listen(RESET, listener) };

function emit(topic: string | symbol, data?: unknown): void {
  for (const entry of [...listeners]) {
    try {
      if (entry.topic === topic) entry.call(data as never);
    } catch (error) {
      reportError(error);
    }
  }
}

function deliver({ topic, data }: StreamEvent, token: string): void {
  if (topic !== 'stream') {
    emit(topic, data);
    return;
  }
  const { type } = data as { type: string };
  if (type === 'UNAUTHENTICATED') expire(token);
  if (type === 'OPEN') connection.set('live');
  if (type === 'OPEN' || type === 'RESET') emit(RESET);
}

async function read(token: string, signal: AbortSignal): Promise<void> {
  const { body } = await rest.send('GET', '/events', undefined, { signal });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  const parse = eventParser();
  while (reader) {
    const watchdog = setTimeout(() => reader.cancel(), SILENCE_MS);
    const { value, done } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done) return;
    for (const event of parse(value)) deliver(event, token);
  }
}

async function follow(token: string, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    const error = await read(token, signal).catch((thrown: unknown) => thrown);
    if (signal.aborted) return;
    connection.set(error instanceof RestError ? error : 'connecting');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** Keeps one stream open while somebody is logged in. A hidden tab lets go: a browser has six connections. */
export function connectEvents(): void {
  let current: AbortController | undefined;
  const restart = (): void => {
    current?.abort();
    current = new AbortController();
    connection.set('connecting');
    if (session.value && !document.hidden) void follow(session.value.token, current.signal);
  };
  session.watch(restart);
  document.addEventListener('visibilitychange', restart);
  restart();
}
