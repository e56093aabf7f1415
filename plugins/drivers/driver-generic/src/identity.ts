import type { DeviceIdentity, DeviceModule, Snmp } from '@caravan/sdk';
import { missingMib, textOf } from './mib.ts';

const SYSTEM = '1.3.6.1.2.1.1';
const SYSTEM_FIELDS = { description: 1, contact: 4, name: 5, location: 6 };
/** entPhysicalEntry */
const ENTITY = '1.3.6.1.2.1.47.1.1.1.1';
const ENTITY_CLASS = 5;
const CHASSIS_FIELDS = { firmware: 10, serial: 11, vendor: 12, product: 13 };
const MODULE_FIELDS = { description: 2, name: 7, product: 13 };
const [CHASSIS, MODULE] = [3, 9];
const MAX_MODULES = 128;

/** From the system group and, where the device has it, ENTITY-MIB. */
export async function readIdentity(snmp: Snmp, isChassis: boolean): Promise<DeviceIdentity> {
  const system = await readTexts(snmp, SYSTEM, SYSTEM_FIELDS, '0');
  const entities = [...(await snmp.walk(`${ENTITY}.${ENTITY_CLASS}`))];
  if (isChassis && entities.length === 0) throw missingMib('ENTITY-MIB', 'modules');
  const indexesOf = (kind: number): string[] =>
    entities.filter(([, each]) => each === kind).map(([index]) => index);

  const [chassis] = indexesOf(CHASSIS);
  const modules: DeviceModule[] = [];
  for (const index of indexesOf(MODULE).slice(0, MAX_MODULES)) {
    const { name = '', product = '', description = '' } = await readTexts(snmp, ENTITY, MODULE_FIELDS, index);
    modules.push({ name, product, description });
  }
  return { ...system, ...(chassis && (await readTexts(snmp, ENTITY, CHASSIS_FIELDS, chassis))), modules };
}

async function readTexts<Name extends string>(
  snmp: Snmp,
  entry: string,
  columns: Record<Name, number>,
  index: string,
): Promise<{ [Key in Name]?: string }> {
  const values = await snmp.get(Object.values(columns).map((column) => `${entry}.${column}.${index}`));
  const texts = Object.keys(columns).map((name, at) => [name, textOf(values[at])]);
  return Object.fromEntries(texts);
}
