import { type ConfigOf, type Logger, setting } from '@caravan/sdk';

const milliseconds = { minimum: 100, maximum: 600_000 };

export const settings = {
  'hybrid.mode': setting.boolean({
    default: false,
    description:
      'Whether switches forward by themselves what no flow matches, and do not ask the controller.',
  }),
  'flow.mod.enforcement': setting.choice(['none', 'weak', 'strict'], {
    default: 'weak',
    description: 'weak checks the flows of a class against it; strict also refuses flows without a class.',
  }),
  'idle.max': setting.integer({
    ...milliseconds,
    default: 5000,
    description: 'Milliseconds of silence after which a switch is sent an echo request.',
  }),
  'idle.echo': setting.integer({
    ...milliseconds,
    default: 5000,
    description: 'Milliseconds between echo requests to a silent switch.',
  }),
  'idle.echo.attempts': setting.integer({
    minimum: 1,
    maximum: 100,
    default: 5,
    description: 'Unanswered echo requests after which a switch is disconnected.',
  }),
  'request.timeout': setting.integer({
    ...milliseconds,
    default: 10_000,
    description: 'Milliseconds that a switch has for its hello, and for the whole reply to a request.',
  }),
};

/** What the controller's parts use of their component's context. `config` is read anew at each use. */
export interface Environment {
  readonly config: ConfigOf<typeof settings>;
  readonly log: Logger;
  now(): number;
}
