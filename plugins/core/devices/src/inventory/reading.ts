import {
  CaravanError,
  DEVICE_STATUSES,
  type DeviceStatus,
  IdentityHandler,
  InterfaceHandler,
  messageOf,
} from '@caravan/sdk';
import type { ManagedDevice } from './device.ts';
import { type Facts, tidyIdentity, tidyInterfaces } from './records.ts';
import type { Surroundings } from './surroundings.ts';

const SYS_OBJECT_ID = '1.3.6.1.2.1.1.2.0';
const MAX_MESSAGE = 2000;

type Learn = (facts: Partial<Facts>) => void;

/** Finds the key, then asks the handlers. Each step is learned at once, as it may change the type for the next. */
export async function readDevice(device: ManagedDevice, around: Surroundings, learn: Learn): Promise<void> {
  const problems = await findKey(device, around, learn);
  const attempt = (step: () => Promise<void>): Promise<unknown> =>
    step().catch((error: unknown) => problems.push(statusOf(error)));
  await attempt(async () => {
    const identity = await device.findFacet(IdentityHandler)?.fetch();
    if (identity) learn({ reported: tidyIdentity(identity) });
  });
  await attempt(async () => {
    const interfaces = await device.findFacet(InterfaceHandler)?.fetch();
    if (interfaces) learn({ interfaces: tidyInterfaces(interfaces) });
  });
  const [first] = problems;
  const message = [...new Set(problems.map((problem) => problem.message))].join(' ').slice(0, MAX_MESSAGE);
  learn({ status: first ? { code: first.code, message } : { code: 'ok', message: 'The device was read.' } });
}

/** Tries the key that last worked, then the others that cover the address. Gives the problems if none works. */
async function findKey(device: ManagedDevice, around: Surroundings, learn: Learn): Promise<DeviceStatus[]> {
  const keys = around.keys.covering(device.ip).map(({ shown }) => shown);
  if (keys.length === 0) {
    learn({ answering: false, key: undefined });
    const message = `No key covers ${device.ip}. Add one whose networks include it.`;
    return device.dpid ? [] : [{ code: 'no-key', message }];
  }
  const problems: DeviceStatus[] = [];
  keys.sort((a, b) => Number(b.name === device.key) - Number(a.name === device.key));
  for (const { name, locked } of keys) {
    if (locked) {
      problems.push({ code: 'key-locked', message: `The key "${name}" cannot be decrypted. ${locked}` });
      continue;
    }
    try {
      const [oid] = await around.snmp(device, name).get([SYS_OBJECT_ID]);
      const sysObjectId = typeof oid === 'string' ? oid : undefined;
      learn({ answering: true, key: name, sysObjectId });
      const message = `The agent shows no sysObjectID. Let the key "${name}" read the system group.`;
      return sysObjectId ? [] : [{ code: 'missing-mib', message }];
    } catch (error) {
      const { code, message } = statusOf(error);
      problems.push({ code, message: `Key "${name}": ${message}` });
    }
  }
  learn({ answering: false });
  // A refusal says more than silence does.
  return problems.sort((a, b) => DEVICE_STATUSES.indexOf(a.code) - DEVICE_STATUSES.indexOf(b.code));
}

function statusOf(error: unknown): DeviceStatus {
  const code = DEVICE_STATUSES.find(
    (each) => error instanceof CaravanError && error.code === `device-${each}`,
  );
  return { code: code ?? 'failed', message: messageOf(error) };
}
