import { DateTime } from 'luxon';
import type { ExportFormat, RowReader, TextLayout } from './format.js';
import { words } from './text-cells.js';

const BANNER = /^\s*Linux \S+ \(\S+\)\s+(\d{1,4})([/.-])(\d\d?)\2(\d{1,4})\s/;
/** As locales write it: `14:00:05`, `02:00:05 PM`, `14.00.05` or `14時00分05秒`. */
const CLOCK = /^\s*(\d\d)[^\d\s](\d\d)[^\d\s](\d\d)\S?(?: ([AP])M)?\s/i;
/** With `--human`, a size has a binary prefix. */
const SIZE = /^([\d.,]+)([BkMGT])$/;

type Order = 'ymd' | 'dmy' | 'mdy';

/** The order of the banner's date, or null where the day cannot be told from the month. */
function orderOf(banner: RegExpExecArray | null | undefined, twelveHour: boolean): Order | null {
  if (!banner) return null;
  const [, first, mark, second] = banner;
  if (first.length === 4) return 'ymd';
  if (mark === '.' || Number(first) > 12) return 'dmy';
  return Number(second) > 12 || first === second || twelveHour ? 'mdy' : null;
}

function dayOf([, first, , second, third]: RegExpExecArray, order: Order): DateTime {
  const parts = { ymd: [first, second, third], dmy: [third, second, first], mdy: [third, first, second] };
  const [year, month, day] = parts[order].map(Number);
  return DateTime.utc(year < 100 ? 2000 + year : year, month, day);
}

function splitLine(text: string): { clock: string; twelveHour: boolean; cells: string[] } | null {
  const match = CLOCK.exec(text);
  if (!match) return null;
  const [whole, hours, minutes, seconds, half] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const clock = `${String(hour).padStart(2, '0')}:${minutes}:${seconds}`;
  return { clock, twelveHour: Boolean(half), cells: words(text.slice(whole.length)) };
}

function withUnit(cell: string): string {
  const size = SIZE.exec(cell);
  return size ? size[1] + (size[2] === 'B' ? ' B' : ` ${size[2].toUpperCase()}iB`) : cell;
}

/** Reads the rows under each header of `titles`, and passes over other activities, averages and restarts. */
function rowReader(titles: string[], order: Order | null): RowReader {
  let day: DateTime | null = null;
  let [inSection, previous] = [false, ''];
  return (text) => {
    const banner = order && BANNER.exec(text);
    if (banner) [day, previous] = [dayOf(banner, order), ''];
    const line = splitLine(text);
    if (!line || /^(LINUX|COM)$/.test(line.cells[0])) return null;
    const { clock, cells } = line;
    const isHeader = !cells.some((cell) => /^\d/.test(cell));
    if (isHeader) inSection = cells.join() === titles.join();
    if (!inSection) return null;
    // The first header has the time at which the first interval began.
    if (isHeader && previous !== '') return null;
    if (clock < previous && Number.parseInt(previous) - Number.parseInt(clock) > 2)
      day = day?.plus({ days: 1 }) ?? null;
    previous = clock;
    if (isHeader) return null;
    const values = cells.map((cell, at) => (titles[at]?.endsWith('kB/s') ? withUnit(cell) : cell));
    return [day?.isValid ? `${day.toISODate()} ${clock}` : clock, ...values];
  };
}

/** `sar -n DEV`, alone or among other activities: rates, each under the time at which its interval ends. */
function readText(head: string[]): TextLayout | null {
  const found = head.find((text) => text.includes('IFACE') && /\s[rt]x(pck|kB|byt)\/s/.test(text));
  const header = found === undefined ? null : splitLine(found);
  if (!header) return null;
  const order = orderOf(
    head
      .slice(0, 20)
      .map((text) => BANNER.exec(text))
      .find(Boolean),
    header.twelveHour,
  );
  const names = ['timestamp', ...header.cells];
  const units = names.map((name) => (name.endsWith('byt/s') ? 'B/s' : undefined));
  return { names, units, kind: 'rates', timesEndSlots: true, rowReader: () => rowReader(header.cells, order) };
}

export const sar: ExportFormat = { description: 'the output of sar -n DEV', readText };
