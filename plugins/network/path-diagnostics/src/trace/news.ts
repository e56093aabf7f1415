import type { Action, Dpid, MessageDraft, PacketIn } from '@caravan/sdk';

/** A packet-in of a test packet at another member. */
export interface FarSighting extends Pick<PacketIn, 'inPort' | 'outcome' | 'handledBy' | 'data'> {
  readonly dpid: Dpid;
  readonly actions: readonly Action[];
}

export type Favour =
  | { readonly type: 'write'; readonly dpid: Dpid; readonly message: MessageDraft }
  | { readonly type: 'watch'; readonly data: Uint8Array };

/** What the members of a team tell each other during a trace. */
export type TraceNews =
  | (Favour & { readonly id: string })
  | { readonly type: 'done'; readonly id: string; readonly problem?: string }
  | ({ readonly type: 'seen' } & FarSighting);

/** As JSON that keeps bytes and 64-bit numbers. */
export function pack(news: TraceNews): string {
  return JSON.stringify(news, function (this: Record<string, unknown>, key: string, value: unknown) {
    const raw = this[key];
    if (raw instanceof Uint8Array) return { $bytes: Buffer.from(raw).toString('base64') };
    return typeof raw === 'bigint' ? { $bigint: String(raw) } : value;
  });
}

export function unpack(text: string): TraceNews {
  return JSON.parse(text, (_key, value) => {
    if (value?.$bytes !== undefined) return Buffer.from(value.$bytes, 'base64');
    return value?.$bigint === undefined ? value : BigInt(value.$bigint);
  });
}
