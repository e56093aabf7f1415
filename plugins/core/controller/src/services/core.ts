import type { Endpoint } from '@caravan/sdk';
import type { FlowClasses } from '../flows/classes.ts';
import type { Holdings } from '../flows/holdings.ts';
import type { InitialFlows } from '../flows/initial-flows.ts';
import type { OwnerTags } from '../flows/owner-tags.ts';
import type { Reaper } from '../flows/reaper.ts';
import type { Writer } from '../flows/writer.ts';
import type { Traces } from '../monitor/traces.ts';
import type { Sequencer } from '../packets/sequencer.ts';
import type { Environment } from '../settings.ts';
import type { SwitchEvents } from '../switches/events.ts';
import type { Roles } from '../switches/roles.ts';
import type { Switches } from '../switches/switches.ts';
import type { Traffic } from '../wire/traffic.ts';

/** The parts that every consumer's services share. */
export interface Core {
  readonly environment: Environment;
  readonly startedAt: number;
  readonly endpoints: readonly Endpoint[];
  readonly switches: Switches;
  readonly roles: Roles;
  readonly events: SwitchEvents;
  readonly sequencer: Sequencer;
  readonly traffic: Traffic;
  readonly traces: Traces;
  readonly tags: OwnerTags;
  readonly holdings: Holdings;
  readonly classes: FlowClasses;
  readonly writer: Writer;
  readonly initialFlows: InitialFlows;
  readonly reaper: Reaper;
}
