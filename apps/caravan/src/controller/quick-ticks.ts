import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Keeps one of the objects that `process.nextTick` queues. If a few full collections find none alive, V8 forgets
 * their shape, and each later call is three to ten times slower (Node 20 and 24). Every socket write makes such calls.
 */
export function keepTicksQuick(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
