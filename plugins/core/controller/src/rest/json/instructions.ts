import { Instruction, type OfVersion } from '@caravan/sdk';
import { actionsJson, readActions } from './actions.ts';
import { EXTENSION_KEYS, extensionJson, readExtension } from './extensions.ts';
import { badShape } from './refusals.ts';
import { Fields, type JsonObject, listOf, type Read } from './structure.ts';
import { between, hex64, truth, uint } from './values.ts';

type Reader = (key: string, fields: Fields, version: OfVersion) => Instruction | undefined;

// Clients send empty lists for instructions that they do not mean to use.
const withActions: Reader = (key, fields, version) => {
  const actions = fields.required(key, readActions(version));
  return actions.length === 0 ? undefined : ({ type: key, actions } as Instruction);
};

const READERS: Readonly<Record<string, Reader>> = {
  apply_actions: withActions,
  write_actions: withActions,
  clear_actions: (key, fields) => (fields.required(key, truth) ? Instruction.clearActions() : undefined),
  goto_table: (key, fields) => Instruction.gotoTable(fields.required(key, between(0, 254).read)),
  meter: (key, fields) => Instruction.meter(fields.required(key, uint(32).read)),
  write_metadata: (key, fields) =>
    Instruction.writeMetadata(fields.required(key, hex64.read), fields.optional('mask', hex64.read)),
  experimenter: readExtension,
  unknown: readExtension,
};

const KEYS = [...Object.keys(READERS), 'mask', 'data'];

export function readInstructions(version: OfVersion): Read<Instruction[]> {
  const readObject: Read<Instruction[]> = (json, path) => {
    const fields = new Fields(json, path, KEYS);
    fields.onlyBeside('mask', 'write_metadata');
    fields.onlyBeside('data', ...EXTENSION_KEYS);
    return fields.keys.flatMap((key) => READERS[key]?.(key, fields, version) ?? []);
  };
  return (json, path) => {
    const instructions = listOf(readObject)(json, path).flat();
    const seen = new Set<string>();
    for (const { type } of instructions) {
      if (seen.has(type)) throw badShape(path, `${type} is given twice. A flow has one of each instruction.`);
      if (type !== 'experimenter' && type !== 'unknown') seen.add(type);
    }
    return instructions;
  };
}

export function instructionJson(instruction: Instruction): JsonObject {
  switch (instruction.type) {
    case 'apply_actions':
    case 'write_actions':
      return { [instruction.type]: actionsJson(instruction.actions) };
    case 'clear_actions':
      return { clear_actions: true };
    case 'goto_table':
      return { goto_table: instruction.table_id };
    case 'meter':
      return { meter: instruction.meter_id };
    case 'write_metadata': {
      const { metadata, metadata_mask = 2n ** 64n - 1n } = instruction;
      return { write_metadata: hex64.write(metadata), mask: hex64.write(metadata_mask) };
    }
    default:
      return extensionJson(instruction);
  }
}
