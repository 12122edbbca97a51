import { SPREADSHEET_EPOCH } from '../table/time-cells.js';
import type { ExportFormat, TextLayout } from './format.js';
import { csvCells, delimiterOf, toWidth } from './text-cells.js';

const RAW = / ?\(RAW\)$/i;
/** The end of a span such as `3/17/2026 12:00:00 AM - 1:00:00 AM`. */
const SPAN_END = / - \d\d?:\d\d(:\d\d)?( [AP]M)?$/;

/** A raw value is in bytes, or bytes a second, whatever unit the formatted cells beside it are shown in. */
function rawUnit(name: string, shown: string[]): string | undefined {
  const cell = shown.find((text) => /\d/.test(text)) ?? '';
  const unit = /(bit|byte|[kmgt]B)(\/\w+)?$/i.test(cell) ? 'bytes' : cell.includes('#') ? 'packets' : undefined;
  return unit && (cell.includes('/') || /\(speed\)/i.test(name) ? `${unit}/s` : unit);
}

/** A raw time counts days as a spreadsheet does, in UTC. */
function epochSeconds(cell: string): string {
  const days = Number(cell.replace(',', '.'));
  return days > 0 ? String(Math.round(86_400 * (days - SPREADSHEET_EPOCH))) : cell;
}

/**
 * PRTG's historic data as CSV. Each column is there twice, formatted and raw. The formatted one is rounded, and its time
 * is local, so both names give the raw cells. Rows of sums and averages come last.
 */
function readText(head: string[]): TextLayout | null {
  const opening = head.slice(0, 20);
  const spanned = opening.some((text) => /^"?[\d/.-]+ [\d:]+( [AP]M)? - \d\d?:\d\d/.test(text));
  const at = opening.findIndex((text) => /\(RAW\)/i.test(text) || (spanned && /^"?Date Time/i.test(text)));
  if (at < 0) return null;
  const delimiter = delimiterOf(head[at]);
  const titles = csvCells(head[at], delimiter, at + 1);
  const raws = new Map(
    titles.flatMap((title, column) => (RAW.test(title) ? [[title.replace(RAW, ''), column] as const] : [])).reverse(),
  );
  const rawOf = (column: number): number => raws.get(titles[column].replace(RAW, '')) ?? -1;
  const rawTime = rawOf(0);
  if (rawTime < 0 && !/^Date Time$/i.test(titles[0])) return null;
  const isData = (text: string): boolean => /^"?\d/.test(text);
  const sample = head
    .filter(isData)
    .slice(0, 500)
    .map((text) => csvCells(text, delimiter, at + 2));
  const columns = [...titles.keys()].filter((column) => column > 0 && column !== rawTime);
  const units = columns.map((column) => {
    const shown = titles.indexOf(titles[column].replace(RAW, ''));
    const cells = shown < 0 && /^traffic/i.test(titles[column]) ? ['0 Byte'] : sample.map((row) => row[shown] ?? '');
    return rawOf(column) < 0 ? undefined : rawUnit(titles[column], cells);
  });
  const sources = columns.map((column, place) => (units[place] ? rawOf(column) : column));
  const cellsOf = (text: string, line: number): string[] | null => {
    if (line <= at + 1 || !isData(text)) return null;
    const cells = toWidth(csvCells(text, delimiter, line), titles.length);
    const time = rawTime < 0 ? cells[0].replace(SPAN_END, '') : epochSeconds(cells[rawTime]);
    // PRTG's KByte and MB are binary.
    const values = sources.map((column) => cells[column].replace(/^< ?/, '').replace(/ ([KMGT])B(yte)?\b/, ' $1iB'));
    return [time, ...(rawTime > 0 ? [''] : []), ...values, ...cells.slice(titles.length)];
  };
  // An empty column stands for the raw time, so that the others keep their numbers.
  const times = rawTime > 0 ? ['timestamp', ''] : ['timestamp'];
  return {
    names: [...times, ...columns.map((column) => titles[column])],
    units: [...times.map(() => undefined), ...units],
    delimiter,
    timesEndSlots: rawTime >= 0 || !spanned,
    rowReader: () => cellsOf,
  };
}

export const prtg: ExportFormat = { description: "PRTG's historic data", readText };
