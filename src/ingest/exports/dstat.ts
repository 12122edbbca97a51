import { InputError } from '../../units/input-error.js';
import type { ExportFormat, RowReader, TextLayout } from './format.js';
import { csvCells, delimiterOf, toWidth, words } from './text-cells.js';

const TITLE = /^"?(pcp-)?dstat \S+ CSV output/i;
const COMMAND = /^"?Cmdline:/;
const DATE = /Date:\W+\d\d? (\w{3})\S* (\d{4})/;
const STAMP = /^(\d\d)-(\d\d) (\d\d:\d\d:\d\d)/;
/** The rest of the preamble, which each run that adds to the file writes again. */
const NOTE = /^"?(Author|Host):/;

const isFilled = (text: string): boolean => /\w/.test(text);

/** A group's title stands over its first column. PCP's dstat repeats it in each name, and the older one does not. */
function columnNames(groups: string[], fields: string[]): string[] {
  return fields.map((field, at) => {
    const group = groups.slice(0, at + 1).findLast((title) => title !== '') ?? '';
    return /^(net|pkt)\//.test(group) && !field.includes(':') ? `${group}:${field}` : field;
  });
}

/** The command ends in its delay and count, if it has them. */
function delayMs(command: string): number {
  const [delay = '1'] = words(command)
    .slice(-2)
    .filter((word, at, last) => last.slice(at).every((each) => /^\d+$/.test(each)));
  return 1000 * Number(delay);
}

/** Times have no year, so it comes from the run's date and moves on when the month falls. */
function rowReader(titles: string, delimiter: string, width: number): RowReader {
  let [year, month, headers] = [NaN, 0, 0];
  const dated = (_: string, day: string, now: string, clock: string): string => {
    if (Number(now) < month) year++;
    month = Number(now);
    return Number.isNaN(year) ? clock : `${year}-${now}-${day} ${clock}`;
  };
  return (text, line) => {
    if (!isFilled(text) || TITLE.test(text) || NOTE.test(text)) return null;
    if (COMMAND.test(text)) {
      const date = DATE.exec(text);
      [year, month, headers] = [Number(date?.[2]), date?.[1] === 'Dec' ? 12 : 0, 2];
      return null;
    }
    if (headers === 0) {
      return toWidth(csvCells(text, delimiter, line), width).map((cell) => cell.replace(STAMP, dated));
    }
    if (--headers === 0 && text !== titles)
      throw new InputError(`line ${line}: a run with other columns begins; split the file`);
    return null;
  };
}

/** `dstat --output`: rates, each under the time at which its interval ends. */
function readText(head: string[]): TextLayout | null {
  const opening = head.slice(0, 20).filter(isFilled);
  const at = opening.findIndex((text) => COMMAND.test(text));
  if (at < 0 || opening.length < at + 3 || !/dstat/i.test(opening.slice(0, at + 1).join())) return null;
  const delimiter = delimiterOf(opening[at]);
  const [command, groups, fields] = opening.slice(at, at + 3).map((text) => csvCells(text, delimiter, at + 1));
  const names = columnNames(groups, fields.slice(0, fields.findLastIndex(isFilled) + 1));
  return {
    names,
    units: names.map((name) => (name.startsWith('net/') ? 'B/s' : name.startsWith('pkt/') ? 'pps' : undefined)),
    kind: 'rates',
    timesEndSlots: true,
    stepMs: delayMs(command.at(1) ?? '') || undefined,
    rowReader: () => rowReader(opening[at + 2], delimiter, names.length),
  };
}

export const dstat: ExportFormat = { description: "dstat's CSV", readText };
