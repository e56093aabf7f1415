import type { Channel, Mac, SwitchPort } from '@caravan/sdk';

/** What the path daemons of a team tell each other. Frames are in base64. */
export type PathNews =
  | { readonly type: 'station'; readonly mac: Mac; readonly vid: number; readonly at: SwitchPort }
  | { readonly type: 'flood'; readonly frame: string; readonly origin: SwitchPort }
  | {
      readonly type: 'deliver';
      readonly frame: string;
      readonly origin: SwitchPort;
      readonly to: SwitchPort;
    };

export type Colleagues = Channel<PathNews>;

export const frameText = (data: Uint8Array): string =>
  Buffer.from(data.buffer, data.byteOffset, data.length).toString('base64');
