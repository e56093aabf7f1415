import { HEADER_LENGTH } from './model/basics.ts';
import { DecodeError } from './model/errors.ts';

export interface FramedMessage {
  readonly bytes: Buffer;
  /** Where it starts in the stream. */
  readonly offset: number;
}

/** Cuts a stream into messages, however it is split into chunks. Between chunks it holds less than one message. */
export class Framer {
  private pending: Buffer = Buffer.alloc(0);
  private offset = 0;

  /**
   * The messages that `chunk` completes. Take them all before the next call.
   * @throws DecodeError at a length below the header's, after which the stream cannot be followed.
   */
  *push(chunk: Uint8Array): Generator<FramedMessage> {
    this.pending = Buffer.concat([this.pending, chunk]);
    while (this.pending.length >= HEADER_LENGTH) {
      const { pending, offset } = this;
      const length = pending.readUInt16BE(2);
      if (length < HEADER_LENGTH) {
        throw new DecodeError(
          `The message has length ${length}, below the minimum of ${HEADER_LENGTH}`,
          offset,
        );
      }
      if (length > pending.length) return;
      this.pending = pending.subarray(length);
      this.offset += length;
      yield { bytes: pending.subarray(0, length), offset };
    }
  }

  /** @throws DecodeError if the stream ended inside a message. */
  end(): void {
    const { length } = this.pending;
    if (length === 0) return;
    const whole = length < HEADER_LENGTH ? `header's ${HEADER_LENGTH}` : this.pending.readUInt16BE(2);
    throw new DecodeError(`The message is cut off after ${length} of its ${whole} bytes`, this.offset);
  }
}
