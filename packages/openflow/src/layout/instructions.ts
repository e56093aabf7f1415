import { EncodeError } from '../model/errors.ts';
import { asFields, asList, type Fields, type Layout, writeAt } from '../wire/codec.ts';
import { ALL_64_BITS, pad, u8, u32, u64 } from '../wire/scalars.ts';
import { list, required, struct, versionedLayout, withDefault } from '../wire/structures.ts';
import { EXPERIMENTER, tlv } from '../wire/tlv.ts';
import { Vocabulary } from '../wire/vocabulary.ts';
import type { Writer } from '../wire/writer.ts';
import { actions } from './actions.ts';

export const INSTRUCTION_TYPES = new Vocabulary('instruction', {
  '1.3': 'goto_table=1 write_metadata write_actions apply_actions clear_actions meter experimenter=0xffff',
});

const withActions = struct({ _pad: pad(4), actions });

const instructions = list(
  tlv(INSTRUCTION_TYPES, 'counted', {
    goto_table: struct({ table_id: required(u8) }),
    write_metadata: struct({
      _pad: pad(4),
      metadata: required(u64),
      metadata_mask: withDefault(u64, ALL_64_BITS),
    }),
    write_actions: withActions,
    apply_actions: withActions,
    meter: struct({ meter_id: required(u32) }),
    experimenter: EXPERIMENTER,
  }),
);

const isApply = (instruction: unknown): boolean => (instruction as Fields | null)?.type === 'apply_actions';

/** Whether the flow has `actions`, which it must not also give as an instruction. */
function hasShortActions(flow: Fields): boolean {
  if (flow.actions === undefined || (Array.isArray(flow.actions) && flow.actions.length === 0)) return false;
  if (!Array.isArray(flow.instructions) || !flow.instructions.some(isApply)) return true;
  throw new EncodeError('Give either actions or an apply_actions instruction, not both');
}

function writeAs10(writer: Writer, flow: Fields): void {
  if (hasShortActions(flow)) writeAt('actions', actions, writer, flow.actions);
  for (const instruction of asList(flow.instructions)) {
    const { type, actions: applied } = asFields(instruction);
    // 1.0 has no instructions, so asking for a code raises the error that names the version.
    if (type !== 'apply_actions') INSTRUCTION_TYPES.codeOf(type, writer.era);
    writeAt('instructions.actions', actions, writer, applied);
  }
}

function writeAs13(writer: Writer, flow: Fields): void {
  if (hasShortActions(flow)) {
    const start = writer.take(8);
    writeAt('actions', actions, writer, flow.actions);
    writer.view.setUint16(start, INSTRUCTION_TYPES.codeOf('apply_actions', writer.era));
    writer.view.setUint16(start + 2, writer.at - start);
  }
  writeAt('instructions', instructions, writer, flow.instructions);
}

/** What a flow does: written from `actions`, `instructions` or both, and read as the version has it. */
export const treatment: Layout = versionedLayout({
  '1.0': { ...struct({ actions }), writeFrom: writeAs10 },
  '1.3': { ...struct({ instructions }), writeFrom: writeAs13 },
});
