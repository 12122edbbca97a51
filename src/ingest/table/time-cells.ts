import { InputError, quoted } from '../../units/input-error.js';
import type { ReadFlags } from '../files/source.js';
import { dateReader, dateShape, isCompactDate, type ReadTime } from './date-cells.js';
import { isMissing } from './number-cells.js';

export interface TimeColumn {
  /** Milliseconds from `base`, which keeps digits that epoch milliseconds would lose. */
  read: (cell: string) => number;
  /** In whole epoch seconds; null where times count from an unknown moment. */
  base: number | null;
  /** The whole seconds that `read` counts from, dated or not. */
  origin: number;
  /** Plain numbers that nothing gives a unit to, and that are taken as seconds. */
  guessed: boolean;
}

/** The digits below a second in each unit. */
const DIGITS = { s: 0, ms: 3, us: 6, ns: 9 };
type TimeUnit = keyof typeof DIGITS;
const UNIT_NAMES: [RegExp, TimeUnit][] = [
  [/^(ms|msecs?|millis(econds)?)$/, 'ms'],
  [/^([uμ]s|usecs?|micros(econds)?)$/, 'us'],
  [/^(ns|nsecs?|nanos(econds)?)$/, 'ns'],
  [/^(s|secs?|seconds|relative)$/, 's'],
];
/** Longer units, in seconds. Only a column that is known to hold times has them, since `min` may be a minimum. */
const LONG_UNITS: [RegExp, number][] = [
  [/^min(ute)?s?$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^days$/, 86_400],
];
const TIME_WORD = /^(time|timestamp|stamp|datetime|date|epoch|unixtime|clock|ts|zeit|zeitstempel|datum|fecha|heure)$/;
/** The days from the spreadsheets' day 0, 30 December 1899, to 1970. */
export const SPREADSHEET_EPOCH = 25_569;

function wordsOf(name: string): string[] {
  const spaced = name.normalize('NFKC').replace(/([a-z])([A-Z])/g, '$1 $2');
  return spaced.toLowerCase().match(/[\p{L}/]+/gu) ?? [];
}

function findInName<T>(units: [RegExp, T][], name: string): T | undefined {
  return units.find(([pattern]) => wordsOf(name).some((word) => pattern.test(word)))?.[1];
}

export function isTimeName(name: string): boolean {
  const words = wordsOf(name).flatMap((word) => word.split('/'));
  const bare = words.filter((word) => !findInName(UNIT_NAMES, word));
  if (bare.includes('delta')) return false;
  if (bare.join(' ') === 'interval start') return true;
  return bare.some((word) => TIME_WORD.test(word)) || (words.length > 0 && ['', 't', 'elapsed'].includes(bare.join()));
}

/** The unit in which a number is a time from 1979 to 2106, if any. */
export function epochUnit(cell: string): TimeUnit | undefined {
  const value = Number(cell.replace(',', '.'));
  const units = Object.keys(DIGITS) as TimeUnit[];
  return units.find((unit) => value >= 3e8 * 10 ** DIGITS[unit] && value < 2 ** 32 * 10 ** DIGITS[unit]);
}

function readNumber(cell: string): number {
  if (/^-?(\d+|\d*[.,]\d+|\d{1,3}(,\d{3}){2,}(\.\d+)?)(e[+-]?\d{1,2})?$/i.test(cell) && cell.length < 40) {
    return Number(/,.*[,.]/.test(cell) ? cell.replaceAll(',', '') : cell.replace(',', '.'));
  }
  throw new InputError(`${quoted(cell)} is not a time`);
}

/** Splits the digits themselves at the second, so that none is rounded away. */
function numberReader(unit: TimeUnit): ReadTime {
  const digits = DIGITS[unit];
  return (cell) => {
    const match = /^(\d{1,20})(?:[.,](\d{1,20}))?$/.exec(cell);
    if (!match) return [0, (1000 * readNumber(cell)) / 10 ** digits];
    const [, written, fraction = ''] = match;
    const whole = written.padStart(digits, '0');
    const cut = whole.length - digits;
    return [Number(whole.slice(0, cut)), Number(`0.${whole.slice(cut)}${fraction}0e3`)];
  };
}

function chooseReader(name: string, head: string[], flags: ReadFlags): [ReadTime, 'dated' | 'relative' | 'guessed'] {
  const { timeFormat } = flags;
  const stated = timeFormat === 'dmy' || timeFormat === 'mdy' ? undefined : timeFormat;
  const shape = head.slice(0, 10).map(dateShape).find(Boolean);
  if (shape || (!stated && head.every(isCompactDate))) {
    return [dateReader(head, flags), shape === 'clock' ? 'relative' : 'dated'];
  }
  const first = readNumber(head[0]);
  if (stated === 'excel') return [(cell) => [0, Math.round((readNumber(cell) - SPREADSHEET_EPOCH) * 864e5)], 'dated'];
  const epoch = epochUnit(String(first));
  const unit = stated ?? findInName(UNIT_NAMES, name) ?? epoch;
  const seconds = unit ? undefined : findInName(LONG_UNITS, name);
  if (seconds) return [(cell) => [0, 1000 * seconds * readNumber(cell)], 'relative'];
  if (!unit && first > 32_000 && first < 60_000 && head.some((cell) => /[.,]/.test(cell))) {
    throw new InputError(
      `${quoted(head[0])} may be a spreadsheet's date or seconds; give --time-format excel or --time-format s`,
    );
  }
  return [numberReader(unit ?? 's'), !unit ? 'guessed' : unit === epoch ? 'dated' : 'relative'];
}

/** The reader of a column in which each cell is the time since the row before. */
export function gapColumn(name: string, head: string[], flags: ReadFlags): TimeColumn {
  const [readTime, kind] = chooseReader(name, head, flags);
  let total = 0;
  const read = (cell: string): number => {
    const [seconds, milliseconds] = isMissing(cell) ? [0, 0] : readTime(cell);
    return (total += 1000 * seconds + milliseconds);
  };
  return { read, base: null, origin: 0, guessed: kind === 'guessed' };
}

/** The reader of a time column with this name and these first cells, none of them empty. */
export function timeColumn(name: string, head: string[], flags: ReadFlags): TimeColumn {
  const [readTime, kind] = chooseReader(name, head, flags);
  const [first, beyond] = readTime(head[0]);
  const base = first + Math.floor(beyond / 1000);
  const read = (cell: string): number => {
    const [seconds, milliseconds] = readTime(cell);
    return 1000 * (seconds - base) + milliseconds;
  };
  return { read, base: kind === 'dated' ? base : null, origin: base, guessed: kind === 'guessed' };
}

/** Whether these are the epoch times of polls. A counter may pass through the same range, but not in even steps. */
export function isClock(cells: string[]): boolean {
  const times = [...new Set(cells)].map((cell) => Number(cell.replace(',', '.')));
  const steps = times.slice(1).map((time, at) => Math.abs(time - times[at]));
  const usual = steps.toSorted((one, other) => one - other)[steps.length >> 1];
  const even = steps.filter((step) => Math.abs(step / usual - 1) < 0.02).length;
  return epochUnit(cells[0] ?? '') !== undefined && even > 0.7 * steps.length;
}
