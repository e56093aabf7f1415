import { CaravanError, type Datapath, type MessageDraft, OpenFlowError } from '@caravan/sdk';
import { encode } from '@caravan/sdk/openflow';
import type { Read } from './json/structure.ts';

/** The one way in which a REST call changes a switch. It resolves once the switch has confirmed all messages. */
export type Write = (datapath: Datapath, messages: readonly MessageDraft[]) => Promise<void>;

/** Makes the codec's checks part of reading, so that its errors name the item in a batch. */
export function encodable<T extends MessageDraft>({ version }: Datapath, read: Read<T>): Read<T> {
  return (json, path) => {
    const message = read(json, path);
    try {
      encode({ ...message, version, xid: 0 });
    } catch (error) {
      throw asRefusal(error, path);
    }
    return message;
  };
}

export function asRefusal(error: unknown, path?: string): unknown {
  if (!(error instanceof OpenFlowError)) return error;
  const problem = error.message.replace(/^\w+_mod(\.|: )/, '');
  const options = { cause: error, details: path ? { path } : undefined };
  return new CaravanError('invalid', error.code, path ? `${path}: ${problem}` : problem, options);
}
