import { createReadStream, fstatSync, openSync } from 'node:fs';
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { IANAZone } from 'luxon';
import { parseDscpMap } from '../ingest/capture/dscp.js';
import { assemble, type Series } from '../ingest/files/assemble.js';
import { mapStream } from '../ingest/files/look-ahead.js';
import { readBlocks } from '../ingest/files/read-blocks.js';
import { type Block, type ReadFlags, type ReadOptions, TIME_FORMATS, VALUE_KINDS } from '../ingest/files/source.js';
import { measureOfFlag } from '../ingest/table/measure.js';
import { at, InputError, messageOf, quoted } from '../units/input-error.js';
import { parseSlot, type Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { printable } from './columns.js';
import { flag } from './flags.js';
import { startProgress } from './progress.js';

export type InputFlags = ReadFlags;

interface Input extends Series {
  warnings: Warning[];
  /** What was read, and as what. */
  reading: string;
}

function checkUnit(text: string): string {
  measureOfFlag(text);
  return text;
}

function checkZone(text: string): string {
  if (IANAZone.isValidZone(text)) return text;
  throw new InputError(`${quoted(text)} is not a time zone such as Europe/Paris`);
}

export function addInputFlags(command: Command): Command {
  const choice = (flags: string, help: string, choices: readonly string[]): Option =>
    new Option(flags, help).choices(choices);
  return command
    .option('--slot <duration>', 'slot width, such as 10ms (default: the time between rows)', flag(parseSlot))
    .option('--column <name>', 'the column, series, link or captured interface to read')
    .option('--series <name>', 'the interface or label to read, where --column names the field')
    .option('--drops <name>', "a table's column of discarded packets")
    .option('--peak-backlog <name>', "a table's column of the largest queue in each row: a watermark")
    .option('--backlog <name>', "a table's column of the queue at each row")
    .option('--dscp <classes>', 'split a capture into classes, such as "voice=ef video=af4,cs4"', flag(parseDscpMap))
    .option('--unit <unit>', 'packets or bytes, or what the values are in, such as kB or Mbit/s', flag(checkUnit))
    .addOption(choice('--values <kind>', 'what a table holds, where that is in doubt', VALUE_KINDS))
    .addOption(choice('--decimal <mark>', 'the decimal mark, where that is in doubt', ['point', 'comma']))
    .addOption(choice('--time-format <format>', 'how times are written, where that is in doubt', TIME_FORMATS))
    .option('--timezone <zone>', 'the zone of times that name none (default: UTC)', flag(checkZone));
}

function open(file: string): { descriptor: number; size: number | null } {
  try {
    const descriptor = file === '-' ? 0 : openSync(file, 'r');
    const status = fstatSync(descriptor);
    if (status.isDirectory()) throw new Error('this is a folder, not a file');
    return { descriptor, size: status.isFile() ? status.size : null };
  } catch (error) {
    throw new InputError((error as NodeJS.ErrnoException).code === 'ENOENT' ? 'no such file' : messageOf(error));
  }
}

/** Gives `use` the slots of a file, or of standard input for `-`, as they are read. Its errors name the file. */
export async function withInput<T>(
  file: string,
  options: ReadOptions,
  use: (blocks: AsyncIterable<Block>, live: boolean) => Promise<T>,
): Promise<T> {
  const name = file === '-' ? 'standard input' : printable(file);
  const { descriptor, size } = at(name, () => open(file));
  const stream = file === '-' ? process.stdin : createReadStream('', { fd: descriptor, highWaterMark: 2 ** 18 });
  const progress = size === null ? null : startProgress(`Reading ${basename(name)}`, size);
  let done = 0;
  const chunks = mapStream(stream as AsyncIterable<Buffer>, (chunk) => {
    progress?.update((done += chunk.length));
    return chunk;
  });
  // A regular file has an end to wait for.
  const live = options.live && size === null;
  try {
    return await use(readBlocks(chunks, { ...options, live }), live);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  } finally {
    progress?.stop();
    stream.destroy();
  }
}

/**
 * One series from any supported file. `preferred` picks between packets and bytes where the file has both, and is
 * assumed where it does not say.
 */
export async function readInput(file: string, flags: InputFlags, preferred: Unit | null): Promise<Input> {
  const seen = new Map<string, { message: string; times: number }>();
  const warn = (code: string, message: string): void => {
    const first = seen.get(code) ?? { message, times: 0 };
    // A warning that names a place comes once for each place.
    if (first.times === 0 || message !== first.message) first.times++;
    seen.set(code, first);
  };
  const noteWarnings = (block: Block): Block => {
    for (const { code, message } of block.warnings ?? []) warn(code, message.replace(/\p{Cc}/gu, ' '));
    return block;
  };
  const requested = flags.unit === undefined ? null : measureOfFlag(flags.unit).unit;
  let reading = '';
  const describe = (text: string): void => {
    reading = text;
  };
  const series = await withInput(file, { ...flags, preferred, live: false, warn, describe }, (blocks) =>
    assemble(mapStream(blocks, noteWarnings), requested, preferred),
  );
  const warnings = [...seen].map(([code, { message, times }]) => ({
    code,
    message: times > 1 ? `${message} (and ${times - 1} more like it)` : message,
  }));
  return { ...series, warnings, reading };
}
