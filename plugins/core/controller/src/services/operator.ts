import type { Operator } from '../operator.ts';
import type { Core } from './core.ts';

export function operatorOf({ switches, writer, classes }: Core): Operator {
  return {
    confirm: async (dpid, drafts) => writer.confirm(switches.get(dpid), drafts, undefined),
    addClass: (spec, password) => classes.addForClient(spec, password),
    removeClass: (id, password) => classes.removeForClient(id, password),
    accept: (socket) => switches.accept(socket),
  };
}
