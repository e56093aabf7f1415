import { MAX_MESSAGE_LENGTH } from '../model/basics.ts';
import { EncodeError } from '../model/errors.ts';
import type { Era } from './history.ts';

/** Builds one message at a time in a buffer that holds the longest. */
export class Writer {
  readonly bytes = Buffer.alloc(MAX_MESSAGE_LENGTH);
  readonly view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
  at = 0;
  era: Era = 0;
  /** Refuses unknown properties: in JSON, no compiler has caught their misspelling. */
  strict = false;

  /** Steps over `size` bytes, all zero, and gives their offset. */
  take(size: number): number {
    const start = this.at;
    if (start + size > MAX_MESSAGE_LENGTH) {
      throw new EncodeError(`The message is longer than the limit of ${MAX_MESSAGE_LENGTH} bytes; split it`);
    }
    this.at = start + size;
    return start;
  }

  /** Starts again. Clearing here, in one go, is what makes padding free. */
  restart(era: Era, strict = false): this {
    this.bytes.fill(0, 0, this.at);
    this.at = 0;
    this.era = era;
    this.strict = strict;
    return this;
  }
}
