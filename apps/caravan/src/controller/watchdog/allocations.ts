import { type HeapProfiler, Session } from 'node:inspector';
import { currentStack } from './stack.ts';

/** Memory that is still in use, and the stack that asked for it. */
export interface Allocation {
  readonly stack: string;
  readonly bytes: number;
}

const BYTES_PER_SAMPLE = 256 * 1024;
/** A buffer's bytes lie outside the heap, where V8's sampler does not see them. */
const BUFFER_MAKERS = ['alloc', 'allocUnsafe', 'allocUnsafeSlow', 'from', 'concat'] as const;

/** Samples who allocates what, from its creation until `stop`. */
export class Allocations {
  readonly #session = new Session();
  readonly #buffers = new Set<Allocation>();
  readonly #collected = new FinalizationRegistry<Allocation>((gone) => this.#buffers.delete(gone));
  readonly #realMakers = Object.fromEntries(BUFFER_MAKERS.map((name) => [name, Buffer[name]]));
  #made = 0;
  #unsampled = 0;

  constructor() {
    this.#session.connect();
    this.#session.post('HeapProfiler.startSampling', { samplingInterval: BYTES_PER_SAMPLE });
    for (const [name, real] of Object.entries(this.#realMakers)) {
      const sampling = (...args: unknown[]): Buffer => {
        const before = this.#made;
        const buffer: Buffer = Reflect.apply(real, Buffer, args);
        // `concat` calls `allocUnsafe`, and a view of existing memory adds none.
        if (before === this.#made && !(args[0] instanceof ArrayBuffer)) this.#count(buffer, sampling);
        return buffer;
      };
      Object.assign(Buffer, { [name]: sampling });
    }
  }

  /** Collects all garbage first. */
  live(): Allocation[] {
    const found = [...this.#buffers];
    const visit = (node: HeapProfiler.SamplingHeapProfileNode, callers: string): void => {
      const { functionName, url, lineNumber, columnNumber } = node.callFrame;
      const frame = `    at ${functionName || '<anonymous>'} (${url}:${lineNumber + 1}:${columnNumber + 1})\n`;
      const stack = url ? frame + callers : callers;
      if (node.selfSize > 0) found.push({ stack, bytes: node.selfSize });
      for (const child of node.children) visit(child, stack);
    };
    // A session with its own thread answers before `post` returns.
    this.#session.post('HeapProfiler.getSamplingProfile', (error, result) => {
      if (!error) visit(result.profile.head, '');
    });
    return found;
  }

  stop(): void {
    Object.assign(Buffer, this.#realMakers);
    this.#session.post('HeapProfiler.stopSampling');
    this.#session.disconnect();
  }

  #count(buffer: Buffer, above: () => unknown): void {
    this.#made++;
    this.#unsampled += buffer.length;
    if (this.#unsampled < BYTES_PER_SAMPLE) return;
    const allocation = { stack: currentStack(above), bytes: this.#unsampled };
    this.#unsampled = 0;
    this.#buffers.add(allocation);
    this.#collected.register(buffer.buffer, allocation);
  }
}
