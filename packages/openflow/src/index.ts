// The codec's functions, which follow these types:
//   decode(bytes, start = 0): Message
//   encode(message: MessageDraft & { version, xid? }): Buffer
//   encodeInto(target: Buffer, offset, draft: MessageDraft, version, xid): number (the end, or -1 if no room)
//   matchKey(match): string (equal for matches that select the same packets)
export * from './model/index.ts';
