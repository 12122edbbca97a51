import { getHeapStatistics } from 'node:v8';
import { formatDuration } from '../../units/format.js';
import { InputError } from '../../units/input-error.js';
import type { Rate, Unit } from '../../units/quantity.js';
import type { DscpMap } from '../capture/dscp.js';
import type { SlotRecord, SlotValues } from '../slot-record.js';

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
  /** The classes that a capture is split into. */
  dscp?: DscpMap;
}

export interface ReadOptions extends ReadFlags {
  /** Assumed where neither the file nor `unit` says. */
  preferred: Unit | null;
  /** What a share of the capacity is a share of. */
  capacity?: Rate;
  /** The link's, whose names may split a capture. */
  classes?: { name: string }[];
  /** The input may never end, so its first moments must settle how it is read. */
  live: boolean;
  /** Called at every occurrence. */
  warn: (code: string, message: string) => void;
  /** Told what is being read, and as what: `column "in" as rates, in Mbit/s`. */
  describe?: (reading: string) => void;
}

/** What every reader yields: a slot record, less what the file does not say. With no `start` it follows the last. */
export interface Block extends SlotValues, Pick<SlotRecord, 'port' | 'sample' | 'warnings'> {
  link: string | null;
  start: number | null;
  slotMs: number | null;
}

/** The most slots that a reader makes at once. */
export const BLOCK_SLOTS = 65_536;

export const FILE_LIMITS = {
  /** In one series that is held in memory, repeats included. Node sizes its heap by the machine's memory. */
  slots: Math.min(50_000_000, 1e6 * Math.round(getHeapStatistics().heap_size_limit / 80e6)),
  /** Slots that lie empty between packets or rows, in all columns together. */
  gap: 5_000_000,
  /** Values that are held until the input ends, as when rows have to be sorted. */
  unsorted: 5_000_000,
  columns: 2000,
  /** Named series in one export, and the points of all of them. */
  series: 20_000,
  points: 600_000,
  /** Past `bytes`, gzipped text may unpack to only `ratio` times its size. Measured counts come nowhere near. */
  unpacked: { bytes: 32 * 2 ** 20, ratio: 200 },
  /** Bytes in a packet or a pcapng block. */
  block: 16 * 2 ** 20,
  /** Of a JSON document. Parsed, a value takes up to a hundred bytes however short its text. */
  document: { characters: 64 * 2 ** 20, values: 2_000_000, depth: 64 },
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
  throw new InputError(`the input has more than the limit of ${FILE_LIMITS.slots} slots; cut it, or use longer slots`);
}

/** Refuses a few rows or packets that lie so far apart that the `slots` between them would fill the memory. */
export function checkSparse(slots: number): void {
  if (slots <= FILE_LIMITS.gap) return;
  throw new InputError(
    `the input is nearly all empty slots, past the limit of ${FILE_LIMITS.gap}; correct its times, or give a longer --slot`,
  );
}

export function checkUnsorted(values: number, remedy: string): void {
  if (values > FILE_LIMITS.unsorted)
    throw new InputError(`more than the limit of ${FILE_LIMITS.unsorted} values would have to be held; ${remedy}`);
}

export function checkSeries(count: number): void {
  if (count > FILE_LIMITS.series) throw new InputError(`more than the limit of ${FILE_LIMITS.series} series`);
}

/** For a format that gives no slot before its input ends. */
export function warnIfLive({ live, warn }: ReadOptions): void {
  if (live)
    warn('read-whole', 'this format is read to its end before any slot is sent; for a live feed, use the bridge');
}
