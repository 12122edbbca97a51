import { InputError } from '../../units/input-error.js';
import type { ExportFormat, RowReader, TextLayout } from './format.js';
import { csvCells, delimiterOf, toWidth, words } from './text-cells.js';

const GROUP = /(^|[",;\t] ?)(net|pkt)\/\w/i;
const FIELDS = /(^|[":#,;\t] ?)recv[" ]*[,;\t].{0,80}send/i;
const COMMAND = /^\W{0,3}Cmdline:/i;
const DATE = /Date:\W+\d\d? (\w{3})\S* (\d{4})/;
const STAMP = /^(\d\d)-(\d\d) (\d\d:\d\d:\d\d)/;
/** The rest of the preamble, which each run that adds to the file writes again. */
const NOTE = /^\W{0,3}(Author:|Host:|(pcp-)?dstat \S+ CSV output)/i;

const isFilled = (text: string): boolean => /\w/.test(text);

/** A group's title stands over its first column. PCP's dstat repeats it in each name, and the older one does not. */
function columnNames(groups: string[], fields: string[]): string[] {
  return fields.map((field, at) => {
    const group = groups.slice(0, at + 1).findLast((title) => title !== '') ?? '';
    return /^(net|pkt)\//i.test(group) && !field.includes(':') ? `${group}:${field}` : field;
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
function rowReader([groups, fields]: string[], delimiter: string, width: number): RowReader {
  let [year, month, began, inRun] = [NaN, 0, false, false];
  const dated = (_: string, day: string, now: string, clock: string): string => {
    if (Number(now) < month) year++;
    month = Number(now);
    return Number.isNaN(year) ? clock : `${year}-${now}-${day} ${clock}`;
  };
  return (text, line) => {
    if (COMMAND.test(text)) {
      const date = DATE.exec(text);
      [year, month, inRun] = [Number(date?.[2]), date?.[1] === 'Dec' ? 12 : 0, false];
    } else if (text === fields) began = inRun = true;
    else if (began && isFilled(text) && text !== groups && !NOTE.test(text)) {
      if (!inRun) throw new InputError(`line ${line}: a run with other columns begins; split the file`);
      return toWidth(csvCells(text, delimiter, line), width).map((cell) => cell.replace(STAMP, dated));
    }
    return null;
  };
}

/** `dstat --output`, with or without its preamble: rates, each under the time at which its interval ends. */
function readText(head: string[]): TextLayout | null {
  const opening = head.slice(0, 30).filter(isFilled);
  const at = opening.findIndex((text, place) => FIELDS.test(text) && GROUP.test(`${opening[place - 1]},${text}`));
  if (at < 0) return null;
  const delimiter = delimiterOf(opening[at]);
  const cellsOf = (text = ''): string[] => csvCells(text || delimiter, delimiter, at + 1);
  const fields = cellsOf(opening[at]);
  const names = columnNames(cellsOf(opening[at - 1]), fields.slice(0, fields.findLastIndex(isFilled) + 1));
  const command = cellsOf(opening.find((text) => COMMAND.test(text))).at(1);
  return {
    names,
    units: names.map((name) => (/^net\//i.test(name) ? 'B/s' : /^pkt\//i.test(name) ? 'pps' : undefined)),
    kind: 'rates',
    timesEndSlots: true,
    stepMs: (command && delayMs(command)) || undefined,
    rowReader: () => rowReader([opening[at - 1], opening[at]], delimiter, names.length),
  };
}

export const dstat: ExportFormat = { description: "dstat's CSV", readText };
