import type { Message, MessageType, MultipartKind, RequestDraft } from '@caravan/sdk';
import { switchErrors } from '../errors.ts';

const MAX_PENDING = 16_384;
const MAX_REPLY_BYTES = 32 * 1024 * 1024;
// Far from the small xids of packet-ins, which packet-outs repeat and a switch's errors then quote.
const FIRST_XID = 0x4000_0000;
const LAST_XID = 0x7fff_ffff;

interface Pending {
  readonly type: MessageType;
  readonly kind: MultipartKind | undefined;
  readonly timeout: number;
  readonly deadline: number;
  readonly parts: unknown[];
  bytes: number;
  resolve(reply: Message): void;
  reject(error: Error): void;
}

/** One connection's unanswered requests, by xid. */
export class Requests {
  readonly #pending = new Map<number, Pending>();
  #xid = LAST_XID;

  constructor(private readonly now: () => number) {}

  /** `write` sends the request under the xid that it is given. */
  open(request: RequestDraft, timeout: number, write: (xid: number) => void): Promise<Message> {
    return new Promise((resolve, reject) => {
      if (this.#pending.size >= MAX_PENDING)
        throw switchErrors.busy(`${MAX_PENDING} requests are unanswered`);
      this.#xid = this.#xid === LAST_XID ? FIRST_XID : this.#xid + 1;
      write(this.#xid);
      this.#pending.set(this.#xid, {
        type: request.type.replace(/_request$/, '_reply') as MessageType,
        kind: request.type === 'multipart_request' ? request.kind : undefined,
        timeout,
        deadline: this.now() + timeout,
        parts: [],
        bytes: 0,
        resolve,
        reject,
      });
    });
  }

  /** False if the message answers no request. */
  answer(message: Message, length: number): boolean {
    const { xid } = message;
    const pending = this.#pending.get(xid);
    if (!pending) return false;
    if (message.type === 'error') this.fail(xid, switchErrors.refused(message));
    else if (message.type !== pending.type) return false;
    else if (message.type === 'multipart_reply') this.#addPart(pending, message, length);
    else this.#take(xid)?.resolve(message);
    return true;
  }

  fail(xid: number, error: Error): void {
    this.#take(xid)?.reject(error);
  }

  failAll(error: Error): void {
    for (const xid of this.#pending.keys()) this.fail(xid, error);
  }

  expire(now: number): void {
    for (const [xid, { deadline, type, timeout }] of this.#pending) {
      if (now >= deadline) this.fail(xid, switchErrors.timeout(`complete ${type}`, timeout));
    }
  }

  #addPart(pending: Pending, part: Message<'multipart_reply'>, length: number): void {
    pending.parts.push(part.body);
    pending.bytes += length;
    if (part.kind !== pending.kind) {
      this.fail(part.xid, switchErrors.badReply(`it holds ${part.kind} in place of ${pending.kind}`));
    } else if (pending.bytes > MAX_REPLY_BYTES) {
      this.fail(part.xid, switchErrors.badReply(`it is longer than ${MAX_REPLY_BYTES} bytes`));
    } else if (!part.flags.includes('more')) {
      this.#take(part.xid)?.resolve({ ...part, body: joinBodies(part, pending.parts) } as Message);
    }
  }

  #take(xid: number): Pending | undefined {
    const pending = this.#pending.get(xid);
    this.#pending.delete(xid);
    return pending;
  }
}

function joinBodies(last: Message<'multipart_reply'>, bodies: unknown[]): unknown {
  if (last.kind !== 'experimenter') return Array.isArray(last.body) ? bodies.flat() : last.body;
  return { ...last.body, data: Buffer.concat((bodies as (typeof last.body)[]).map(({ data }) => data)) };
}
