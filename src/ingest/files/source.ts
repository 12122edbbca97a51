import { InputError } from '../../units/input-error.js';
import { formatDuration } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { SlotField, SlotRecord } from '../slot-record.js';

export const VALUE_KINDS = ['counts', 'rates', 'counter', 'counter32', 'packet-times'] as const;
export const TIME_FORMATS = ['dmy', 'mdy', 's', 'ms', 'us', 'ns', 'excel'] as const;
export type ValueKind = (typeof VALUE_KINDS)[number];

/** The flag that names a table's column for each of these. */
export const NAMED_COLUMNS = { drops: '--drops', backlog: '--backlog', peakBacklog: '--peak-backlog' } as const;
export const NAMED_FIELDS = Object.keys(NAMED_COLUMNS) as (keyof typeof NAMED_COLUMNS)[];

/** What the user says about a file, under the names of the flags. */
export interface ReadFlags {
  /** In milliseconds. */
  slot?: number;
  column?: string;
  /** The interface or label, where `column` names the field. */
  series?: string;
  /** The column of discards. */
  drops?: string;
  /** The columns of the queue's depth at each row, and of its highest since the row before. */
  backlog?: string;
  peakBacklog?: string;
  /** `packets`, `bytes`, or a scaled unit or a rate such as `kB` or `Mbit/s`. */
  unit?: string;
  values?: ValueKind;
  decimal?: 'point' | 'comma';
  timeFormat?: (typeof TIME_FORMATS)[number];
  timezone?: string;
}

export interface ReadOptions extends ReadFlags {
  /** Assumed where neither the file nor `unit` says. */
  preferred: Unit | null;
  /** The input may never end, so its first moments must settle how it is read. */
  live: boolean;
  /** Called at every occurrence. */
  warn: (code: string, message: string) => void;
  /** Told what is being read, and as what: `column "in" as rates, in Mbit/s`. */
  describe?: (reading: string) => void;
}

/** What every reader yields: a slot record, less what the file does not say. With no `start` it follows the last. */
export interface Block extends Pick<SlotRecord, SlotField | 'port' | 'sample' | 'warnings'> {
  link: string | null;
  start: number | null;
  slotMs: number | null;
}

/** The most slots that a reader makes at once. */
export const BLOCK_SLOTS = 65_536;

export const FILE_LIMITS = {
  /** In one series that is held in memory. */
  slots: 50_000_000,
  /** Slots between one packet or row and the next. */
  gap: 5_000_000,
  /** Rows of a table that has to be sorted. */
  unsortedRows: 5_000_000,
  columns: 2000,
  /** Bytes in a packet or a pcapng block. */
  block: 16 * 2 ** 20,
  /** Characters in a JSON document. */
  document: 64 * 2 ** 20,
};

/** Refuses a leap in time before any memory is spent on it. */
export function checkGap(slots: number, slotMs: number, place: () => string): void {
  if (slots <= FILE_LIMITS.gap) return;
  throw new InputError(
    `${place()}: the time leaps by ${formatDuration((slots * slotMs) / 1000)}, past the limit of ` +
      `${FILE_LIMITS.gap} empty slots; correct the time, split the file or give a longer --slot`,
  );
}

/** For input that has no columns to name. */
export function refuseColumns(flags: ReadFlags, cause: string): void {
  const field = NAMED_FIELDS.find((each) => flags[each] !== undefined);
  if (field) throw new InputError(`${NAMED_COLUMNS[field]} names a column of a table, but ${cause}; leave it out`);
}

export function checkLength(slots: number): void {
  if (slots <= FILE_LIMITS.slots) return;
  throw new InputError(
    `the input spans more than the limit of ${FILE_LIMITS.slots} slots; cut it, or use longer slots`,
  );
}
