import { DateTime } from 'luxon';
import { InputError, quoted } from '../../units/input-error.js';
import type { ReadFlags } from '../files/source.js';
import { LONGEST_CELL } from './number-cells.js';

type Order = 'dmy' | 'mdy';
/** Gives whole epoch seconds and the milliseconds beyond them. */
export type ReadTime = (cell: string) => [seconds: number, milliseconds: number];

const DAY_MS = 86_400_000;
const CLOCK =
  /(?<![\d:+])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s*([ap])\.?m\b\.?)?(?:\s*(Z|[A-Z]{2,4}T|UTC)?(?:([+-]\d\d):?(\d\d)?)?(?![\w:]))?/i;
const COMPACT = /^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:T?([0-2]\d)([0-5]\d)([0-5]\d)?(Z?))?$/;
const DOTTED_CLOCK = /(?<=\d[ T_])(\d\d?)[.-](\d\d)[.-](?=\d\d$)/;
/** What stands between the parts of `14th`, `2025 @ 20:00`, `2025 at 20:00`, `Jan/2025:20:00` or `14_20:00`. */
const FILLER = /(?<=\d)(st|nd|rd|th)\b|[@_]|\bat\b|(?<=\/\d{4}):/gi;
const WEEKDAY = /\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|\(.*\)|t\s*$/gi;
const MONTH_NAMES = ['d MMM yyyy', 'MMM d yyyy', 'd MMMM yyyy', 'MMMM d yyyy', 'd MMM yy', 'yyyy MMM d'];
const DAY_SHAPE = /^(\d{4} \d\d? \d\d?|\d\d? \d\d? \d\d(\d\d)?|\d+ [a-z]{3,9} \d+|[a-z]{3,9} \d\d? \d{4})$/i;

export function isCompactDate(cell: string): boolean {
  return COMPACT.test(cell);
}

/** A cell's day, in words with single spaces, and its clock; null if it is not shaped like a date or a clock time. */
function splitDate(cell: string): { day: string; dotted: boolean; clock: (string | undefined)[] } | null {
  if (cell.length > LONGEST_CELL) return null;
  const text = cell
    .normalize('NFKC')
    .replace(DOTTED_CLOCK, '$1:$2:')
    .replace(FILLER, ' ')
    .replace(COMPACT, (_, y: string, m: string, d: string, hour = '0', minute = '00', second = '00', zone = '') =>
      [`${y}-${m}-${d} ${hour}`, minute, `${second}${zone}`].join(':'),
    );
  const clock = CLOCK.exec(text);
  const written = text
    .replace(CLOCK, ' ')
    .replace(/(?<=\d)t(?=\s)/i, '')
    .replace(WEEKDAY, '');
  const day = written.replace(/[\s,./-]+/g, ' ').trim();
  if (day === '' ? !clock : !DAY_SHAPE.test(day)) return null;
  return { day, dotted: /\d\.\d+\.\d/.test(written), clock: clock ?? [] };
}

/** What a cell that is not a plain number holds of a moment. */
export function dateShape(cell: string): 'day' | 'clock' | 'both' | null {
  const parts = /^[\d .,]*$/.test(cell) && !/^\d\d?\.\d\d?\.\d{2,4}( |$)/.test(cell) ? null : splitDate(cell);
  return parts && (parts.day === '' ? 'clock' : parts.clock.length === 0 ? 'day' : 'both');
}

/** Midnight of `day` as if in UTC, or NaN. */
function midnight(day: string, order: Order): number {
  const numeric = order === 'dmy' ? ['d M yyyy', 'd M yy'] : ['M d yyyy', 'M d yy'];
  for (const format of ['yyyy M d', ...numeric, ...MONTH_NAMES]) {
    const date = DateTime.fromFormat(day, format, { zone: 'utc', locale: 'en-US' });
    if (date.isValid) return date.toMillis();
  }
  return NaN;
}

/** Day or month first: the one under which more dates exist or, failing that, under which they lie closer together. */
function findOrder(cells: string[]): Order {
  const dates = cells.flatMap((cell) => splitDate(cell) ?? []).filter(({ day }) => /^\d\d? \d/.test(day));
  if (dates.length === 0 || dates[0].dotted) return 'dmy';
  const days = [...new Set(dates.map(({ day }) => day))].slice(0, 100);
  const [dmy, mdy] = (['dmy', 'mdy'] as const).map((order) => {
    const times = days.map((day) => midnight(day, order)).filter(Number.isFinite);
    return { valid: times.length, span: Math.max(...times) - Math.min(...times) };
  });
  if (dmy.valid !== mdy.valid || dmy.valid === 0) return dmy.valid >= mdy.valid ? 'dmy' : 'mdy';
  if (dmy.span !== mdy.span) return dmy.span < mdy.span ? 'dmy' : 'mdy';
  throw new InputError(`${quoted(cells[0])} may be day or month first; give --time-format dmy or --time-format mdy`);
}

/** The offsets from UTC, in minutes, that `zone` may have at a time on the wall: two while the clocks go back. */
function offsetsAt(wallMs: number, zone: string): number[] {
  const local = DateTime.fromMillis(wallMs, { zone: 'utc' }).setZone(zone, { keepLocalTime: true });
  return local.getPossibleOffsets().map(({ offset }) => offset);
}

/** Reads the dates of one column, in the file's order. The library is asked once a day, or a quarter hour with a zone. */
export function dateReader(head: string[], { timeFormat, timezone }: ReadFlags): ReadTime {
  const order = timeFormat === 'dmy' || timeFormat === 'mdy' ? timeFormat : findOrder(head);
  let known = { day: '', midnight: 0 };
  let zoned = { quarter: NaN, offsets: [0] };
  let [previous, step] = [NaN, 0];

  return (cell) => {
    const parts = splitDate(cell);
    if (parts && parts.day !== known.day) known = { day: parts.day, midnight: midnight(parts.day, order) };
    const [, hours = 0, minutes = 0, seconds = 0, fraction = 0, half, zone, east, eastMinutes = 0] = parts?.clock ?? [];
    const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
    if (!parts || Number.isNaN(known.midnight) || hour > 24 || +minutes > 59 || +seconds > 60) {
      throw new InputError(`${quoted(cell)} is not a time; write it like 2025-01-14 20:00:00`);
    }
    const wall = known.midnight + 1000 * (3600 * hour + 60 * +minutes + +seconds);
    let offsets = [east ? 60 * +east + (east.startsWith('-') ? -1 : 1) * +eastMinutes : 0];
    if (!east && !/^(Z|UTC|GMT)$/i.test(zone ?? '')) {
      if (zone && !timezone) throw new InputError(`name the zone of ${quoted(cell)}, as in --timezone Europe/Paris`);
      const quarter = Math.floor(wall / 900_000);
      if (timezone && quarter !== zoned.quarter) zoned = { quarter, offsets: offsetsAt(wall, timezone) };
      offsets = zoned.offsets;
    }
    // Of a repeated hour, or of the days that a bare clock time may be on, take what carries on from the rows before.
    const miss = (time: number): number => Math.abs(time - previous - step);
    let time = offsets.map((offset) => wall - 60_000 * offset).reduce((a, b) => (miss(b) < miss(a) ? b : a));
    if (parts.day === '') time += DAY_MS * Math.round((previous - time) / DAY_MS || 0);
    [previous, step] = [time, time - previous || 0];
    return [time / 1000, 1000 * Number(`0.${fraction}`)];
  };
}
