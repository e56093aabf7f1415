import { createReadStream } from 'node:fs';
import { CaravanError, messageOf } from '@caravan/kernel/model';
import { DecodeError, type FramedMessage, Framer, jsonToWire, wireToJson } from '@caravan/sdk/openflow';
import type { Command } from 'commander';
import { hasCode, reasonOf } from '../failure.ts';
import { examples } from '../output.ts';

const STANDARD_INPUT = '-';
const MAX_LINE_MEGABYTES = 16;
const NEWLINE = 0x0a;

const nameOf = (file: string): string => (file === STANDARD_INPUT ? 'standard input' : file);

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === STANDARD_INPUT ? process.stdin : createReadStream(file);
  } catch (cause) {
    throw new CaravanError('invalid', 'unreadable-file', `Cannot read ${nameOf(file)}: ${reasonOf(cause)}.`, {
      cause,
    });
  }
}

function jsonLine({ bytes, offset }: FramedMessage): string {
  try {
    return `${JSON.stringify(wireToJson(bytes))}\n`;
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    throw new DecodeError(`In the message at offset ${offset}: ${error.problem}`, offset + error.offset);
  }
}

async function* decodeAll(file: string): AsyncGenerator<string> {
  const framer = new Framer();
  try {
    for await (const chunk of chunksOf(file)) {
      for (const message of framer.push(chunk)) yield jsonLine(message);
    }
    framer.end();
  } catch (cause) {
    if (!(cause instanceof DecodeError)) throw cause;
    throw new CaravanError('invalid', cause.code, `${nameOf(file)}: ${cause.message}.`, { cause });
  }
}

/** Not `readline`, which has no limit on the length of a line. */
async function* linesOf(file: string): AsyncGenerator<string> {
  let pending: Buffer = Buffer.alloc(0);
  for await (const chunk of chunksOf(file)) {
    pending = Buffer.concat([pending, chunk]);
    for (let end = pending.indexOf(NEWLINE); end >= 0; end = pending.indexOf(NEWLINE)) {
      yield pending.toString('utf8', 0, end);
      pending = pending.subarray(end + 1);
    }
    if (pending.length > MAX_LINE_MEGABYTES * 2 ** 20) {
      const problem = `A line is longer than ${MAX_LINE_MEGABYTES} MB; put each message on its own line.`;
      throw new CaravanError('too-large', 'line-too-long', `${nameOf(file)}: ${problem}`);
    }
  }
  yield pending.toString();
}

async function* encodeAll(file: string): AsyncGenerator<Buffer> {
  let number = 0;
  for await (const line of linesOf(file)) {
    number++;
    const text = line.trim();
    try {
      if (text !== '') yield jsonToWire(JSON.parse(text));
    } catch (cause) {
      const problem =
        cause instanceof SyntaxError
          ? `Expected one JSON message on each line (${cause.message})`
          : messageOf(cause);
      throw new CaravanError('invalid', 'bad-message', `${nameOf(file)}, line ${number}: ${problem}`, {
        cause,
      });
    }
  }
}

/** Writes each piece before it asks for the next, so all that precedes a fault is out. */
async function writeAll(pieces: AsyncIterable<string | Buffer>): Promise<void> {
  // The failure also reaches the callback below.
  process.stdout.on('error', () => {});
  for await (const piece of pieces) {
    const failure = await new Promise((resolve) => process.stdout.write(piece, resolve));
    if (hasCode(failure, 'EPIPE')) return;
    if (failure) throw new CaravanError('failed', 'unwritable-output', `Cannot write: ${reasonOf(failure)}.`);
  }
}

export function define(command: Command): void {
  command.addHelpText(
    'after',
    examples('of decode messages.bin > messages.jsonl', 'of encode < messages.jsonl > messages.bin'),
  );
  command
    .command('decode')
    .description('Print OpenFlow 1.0 and 1.3 messages as JSON, one on each line')
    .argument('<FILE>', 'the messages as they are on the wire, or - for standard input')
    .action((file: string) => writeAll(decodeAll(file)));
  command
    .command('encode')
    .description('Write the wire bytes of JSON messages, given one on each line')
    .argument('[FILE]', 'the JSON lines, or - for standard input', STANDARD_INPUT)
    .action((file: string) => writeAll(encodeAll(file)));
}
