import { type Vlan, VlanHandler } from '@caravan/sdk';
import { asDeviceError, deviceError } from '../errors.ts';
import type { Environment } from '../settings.ts';
import type { Implementation } from '../types/catalog.ts';

const DEADLINE_MS = 60_000;

export const isHandler = (facetId: string): boolean => facetId.includes('.handler.');

/** Gives every call of a handler the same checks, deadline and kind of error, whoever wrote the driver. */
export function guarded(
  handler: object,
  { driver: { owner }, facetClass }: Implementation,
  environment: Environment,
  checkTurn: () => void,
): object {
  const call = async (name: string | symbol, method: () => unknown, first: unknown): Promise<unknown> => {
    checkTurn();
    if (facetClass.facet.id === VlanHandler.id) checkVlanCall(name, first);
    const late = `The driver ${owner.app.id} did not finish within ${DEADLINE_MS / 1000} s.`;
    let giveUp: (error: Error) => void = () => {};
    const timer = environment.after(DEADLINE_MS, () => giveUp(deviceError('unavailable', 'timeout', late)));
    try {
      return await new Promise((resolve, reject) => {
        giveUp = reject;
        Promise.resolve(owner.run(method)).then(resolve, reject);
      });
    } catch (error) {
      throw asDeviceError(error, owner.app.id);
    } finally {
      void timer.dispose();
    }
  };
  // The proxy's own target is empty, since one may not stand in for the methods of a frozen object.
  return new Proxy(
    {},
    {
      get(_, name) {
        const member: unknown = Reflect.get(handler, name);
        if (typeof member !== 'function' || name in Object.prototype) return member;
        return (...args: unknown[]) => call(name, () => member.apply(handler, args), args[0]);
      },
    },
  );
}

function checkVlanCall(method: string | symbol, argument: unknown): void {
  if (method !== 'set' && method !== 'remove') return;
  const vlan = (method === 'set' ? argument : { id: argument, tagged: [], untagged: [] }) as Vlan;
  const refuse = (message: string): Error => deviceError('invalid', 'vlan-invalid', message);
  if (!Number.isInteger(vlan.id) || vlan.id < 1 || vlan.id > 4094)
    throw refuse("A VLAN's id is a number from 1 to 4094.");
  if (Buffer.byteLength(vlan.name ?? '') > 32) throw refuse("A VLAN's name has at most 32 bytes.");
  const both = vlan.tagged.find((name) => vlan.untagged.includes(name));
  if (both !== undefined) throw refuse(`The port ${both} cannot be both tagged and untagged in one VLAN.`);
}
