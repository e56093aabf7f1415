import { token } from '@caravan/kernel/model';

/**
 * Carries changes to the clients of `GET /sdn/v2.0/events`. Every user who has logged in can read them.
 * The controller's own topics are `apps`, `alerts` and `topology`. Bind it with `optional`.
 */
export interface EventStream {
  /**
   * Returns at once and never throws; a malformed event is logged. `topic` has up to 100 letters, digits, `_`,
   * `.` and `-`. `data` is JSON of up to 65,536 characters, by custom with a `type` that says what happened.
   */
  publish(topic: string, data: object): void;
}

export const EventStream = token<EventStream>('caravan.event-stream');
