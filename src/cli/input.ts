import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { decodeText } from '../ingest/text.js';
import { InputError, messageOf, quoted } from '../units/input-error.js';
import { parseSlot, type Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { flag } from './flags.js';

export interface InputFlags {
  slot?: number;
  column?: string;
  unit?: Unit;
}

export interface Input {
  /** NaN is a missing slot. */
  counts: Float64Array;
  unit: Unit;
  /** Null when the file has no times and there is no `--slot`. */
  slotMs: number | null;
  start: number | null;
  link: string | null;
  warnings: Warning[];
}

export function addInputFlags(command: Command): Command {
  return command
    .option('--slot <duration>', 'slot width, such as 10ms', flag(parseSlot))
    .option('--column <name>', 'the column to read')
    .addOption(new Option('--unit <unit>', 'what the values count').choices(['packets', 'bytes']));
}

export async function readInput(file: string, flags: InputFlags, preferred: Unit | null): Promise<Input> {
  const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file)).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
  const lines = decodeText(bytes).trim().split('\n');
  const counts = Float64Array.from(lines, (line, index) => {
    if (/^\s*(nan|null|undefined|)\s*$/i.test(line)) return NaN;
    if (Number(line) >= 0) return Number(line);
    throw new InputError(`line ${index + 1}: ${quoted(line)} is not a count`);
  });
  const unit = flags.unit ?? preferred ?? 'packets';
  return { counts, unit, slotMs: flags.slot ?? null, start: null, link: null, warnings: [] };
}
