import type { Socket } from 'node:net';
import { type Dpid, type FlowClass, type FlowClassSpec, type MessageDraft, token } from '@caravan/sdk';

/** What this plugin's other components do for an operator. It is not part of the SDK. */
export interface Operator {
  /** Like `Controller.confirm`, but cookies stay as given and nothing that it adds has an owner. */
  confirm(dpid: Dpid, messages: readonly MessageDraft[]): Promise<void>;
  /** The class is stored. A flow is of it when it has its priority and its base cookie. */
  addClass(spec: FlowClassSpec, password: string): Promise<FlowClass>;
  /** Throws `not-found`, or `forbidden` for a wrong password or an app's class. Its flows stay. */
  removeClass(id: string, password: string): Promise<void>;
  /** Takes over a connection from a switch that another listener accepted. */
  accept(socket: Socket): void;
}

export const Operator = token<Operator>('caravan.controller.operator');
