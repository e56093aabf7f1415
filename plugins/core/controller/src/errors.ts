import { CaravanError, type Message, messageOf } from '@caravan/sdk';

export const switchErrors = {
  unknown: (dpid: string): CaravanError =>
    new CaravanError('not-found', 'switch-unknown', `No such device: ${dpid}`),
  gone: (reason: string): CaravanError =>
    new CaravanError('unavailable', 'switch-gone', `The switch is disconnected: ${reason}`),
  busy: (problem: string): CaravanError =>
    new CaravanError('throttled', 'switch-busy', `${problem}; wait for a confirmation before sending more`),
  timeout: (awaited: string, milliseconds: number): CaravanError =>
    new CaravanError('unavailable', 'switch-timeout', `The switch sent no ${awaited} in ${milliseconds} ms`),
  badReply: (problem: string): CaravanError =>
    new CaravanError('failed', 'switch-bad-reply', `The switch's reply cannot be used: ${problem}`),
  notMaster: (dpid: string): CaravanError =>
    new CaravanError(
      'conflict',
      'switch-not-master',
      `Only its master can write to ${dpid}, and this controller is not`,
    ),
  unfit: (dpid: string, cause: unknown): CaravanError =>
    new CaravanError('invalid', 'switch-unfit', `The flow does not fit ${dpid}: ${messageOf(cause)}`, {
      cause,
    }),
  refused: ({ error_type, code }: Message<'error'>): CaravanError =>
    new CaravanError('failed', 'switch-refused', `The switch answered with the error ${error_type}/${code}`, {
      details: { error_type, code },
    }),
};

/** Whether a switch or the operator's policy, not the calling app, is to blame. */
export function isBeyondApp(error: unknown): error is CaravanError {
  return (
    error instanceof CaravanError &&
    (error.code.startsWith('switch-') || error.code === 'flow-class-required')
  );
}
