import { CaravanError, type Message } from '@caravan/sdk';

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
  refused: ({ error_type, code }: Message<'error'>): CaravanError =>
    new CaravanError('failed', 'switch-refused', `The switch answered with the error ${error_type}/${code}`, {
      details: { error_type, code },
    }),
};

/** Whether a switch, not the calling app, is to blame. */
export function isSwitchError(error: unknown): error is CaravanError {
  return error instanceof CaravanError && error.code.startsWith('switch-');
}
