import type { SwitchPort } from '@caravan/sdk';
import { type Colleagues, frameText } from './news.ts';
import type { Switches } from './switches.ts';

interface Parts {
  readonly switches: Switches;
  readonly colleagues: Colleagues;
}

/** Sends a frame out of a port, whichever member is master of its switch. */
export function deliver(
  { switches, colleagues }: Parts,
  data: Uint8Array,
  origin: SwitchPort,
  to: SwitchPort,
): void {
  switches.output(to.dpid, [to.port], data);
  if (colleagues.isHeard && !switches.isOurs(to.dpid))
    colleagues.send({ type: 'deliver', frame: frameText(data), origin, to });
}
