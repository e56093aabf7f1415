import { DecodeError } from '../model/errors.ts';
import type { Era } from './history.ts';

/** A cursor that cannot leave the structure that it is in. */
export class Reader {
  constructor(
    readonly bytes: Buffer,
    public at: number,
    public end: number,
    readonly era: Era,
    private inside: string,
  ) {}

  get left(): number {
    return this.end - this.at;
  }

  /** Steps over `size` bytes and gives their offset. */
  take(size: number): number {
    if (size > this.left)
      throw new DecodeError(`The ${this.inside} ends inside a field of ${size} bytes`, this.at);
    this.at += size;
    return this.at - size;
  }

  uint(size: number): number {
    return this.bytes.readUIntBE(this.take(size), size);
  }

  /** The 16-bit number `ahead` bytes from here. */
  peek(ahead: number): number {
    const { at } = this;
    this.take(ahead);
    const value = this.uint(2);
    this.at = at;
    return value;
  }

  /** A copy, so that a message outlives the buffer that it came in. */
  copy(size: number): Buffer {
    const start = this.take(size);
    return Buffer.from(this.bytes.subarray(start, start + size));
  }

  /** Confines `read` to the next `length` bytes, all of which it must use. */
  within<T>(what: string, length: number, minimum: number, read: () => T): T {
    if (length < minimum)
      throw new DecodeError(`The ${what} has length ${length}, below the minimum of ${minimum}`, this.at);
    if (length > this.left) {
      throw new DecodeError(
        `The ${what} has length ${length}, but only ${this.left} bytes of the ${this.inside} remain`,
        this.at,
      );
    }
    const { end, inside } = this;
    this.end = this.at + length;
    this.inside = what;
    const value = read();
    if (this.left > 0) throw new DecodeError(`The ${what} has ${this.left} bytes too many`, this.at);
    this.end = end;
    this.inside = inside;
    return value;
  }
}

export function paddingFor(length: number): number {
  return -length & 7;
}
