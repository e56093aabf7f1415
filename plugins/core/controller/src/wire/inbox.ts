import { HEADER_LENGTH } from '@caravan/sdk/openflow';

function copyOf(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafe(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Holds the bytes that one read left over. They are joined only once they complete a message. */
export class Inbox {
  #parts: Uint8Array[] = [];
  #length = 0;
  #needed = 0;

  /** The bytes to parse next, or undefined while they are too few. They are a copy, made once where it can be. */
  add(chunk: Uint8Array): Buffer | undefined {
    if (this.#length === 0) return copyOf(chunk);
    this.#length += chunk.length;
    this.#parts.push(this.#length < this.#needed ? copyOf(chunk) : chunk);
    return this.take();
  }

  take(): Buffer | undefined {
    if (this.#length === 0 || this.#length < this.#needed) return undefined;
    const bytes =
      this.#parts.length === 1 ? (this.#parts[0] as Buffer) : Buffer.concat(this.#parts, this.#length);
    this.#parts = [];
    this.#length = 0;
    return bytes;
  }

  /** `rest` begins with a message. */
  keep(rest: Buffer): void {
    this.#parts = [rest];
    this.#length = rest.length;
    this.#needed = rest.length < HEADER_LENGTH ? HEADER_LENGTH : rest.readUInt16BE(2);
  }
}
