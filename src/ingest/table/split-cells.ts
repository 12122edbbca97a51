import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../units/input-error.js';
import { dateShape } from './date-cells.js';
import { readMeasure } from './measure.js';
import { isMissing, splitNumber } from './number-cells.js';
import type { Row } from './table.js';

/** Besides single characters: columns set apart by runs of spaces, and a single column. */
export const [SPACES, NONE] = [' ', ''];

export function isValue(cell: string): boolean {
  return splitNumber(cell) !== null || dateShape(cell) !== null;
}

/** A line that was copied from a web page is aligned with no-break spaces. One between digits still marks thousands. */
function withPlainSpaces(text: string): string {
  return text.includes('\u00a0\u00a0') ? text.replace(/(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d))/g, ' ') : text;
}

/** Splits at spaces, but not within quotes, between a day and its clock time, or between a number and its unit. */
function splitAtSpaces(text: string): string[] {
  const cells: string[] = [];
  for (const word of withPlainSpaces(text).match(/"[^"]{0,200}"(?![^ \t])|[^ \t]+/g) ?? []) {
    const last = cells.at(-1) ?? '';
    const continues =
      /\d$/.test(last) &&
      (/^\d+:/.test(word)
        ? dateShape(last) === 'day'
        : /^[a-z]/i.test(word) &&
          (last.includes(':') ? /^([AP]M|UTC|GMT)$/.test(word) : readMeasure(word) && splitNumber(last)));
    if (continues) cells[cells.length - 1] += ` ${word}`;
    else cells.push(word.replace(/^"(.*)"$/, '$1'));
  }
  return cells;
}

/** Whether the commas or spaces in the lines are inside numbers, as in `1,157` above `984`. */
function isOneColumn(lines: string[], body: string[], delimiter: string, markGiven: boolean): boolean {
  const isNumber = (line: string): boolean => splitNumber(line) !== null || isMissing(line);
  const header = lines.findLast((line) => !isNumber(line));
  if (!body.every(isNumber) || header?.includes(delimiter)) return false;
  const parts = lines.filter(isNumber).map((line) => line.split(delimiter));
  if ((markGiven && delimiter === ',') || parts.some(({ length }) => length !== parts[0].length)) return true;
  // Under a title, `0,12` above `1,15` may be a time and a count.
  return header !== undefined && parts.some(([first], at) => at > 0 && Number(first) <= Number(parts[at - 1][0]));
}

/** The delimiter of `lines`, which are trimmed, not empty and not tab-separated, judged by their later half, below any title. */
export function findDelimiter(lines: string[], markGiven: boolean): string {
  const body = lines.slice(-Math.min(200, Math.ceil(lines.length / 2)));
  const unquoted = body.map((line) => line.replace(/"[^"]{0,200}"/g, '""'));
  const common = (mark: string): boolean => unquoted.filter((line) => line.includes(mark)).length > body.length / 2;
  const spaced = body.map(splitAtSpaces);
  const manyWords = spaced.filter((cells) => cells.length > 1).length > body.length / 2;
  // In `1397088300 2,8` the comma is a decimal mark.
  const wordsAreValues = manyWords && spaced.every((cells) => cells.every((cell) => isValue(cell) || isMissing(cell)));
  // In `2025-01-14 20:00 +0100,8` it is not.
  const parted = body.some((line) => /, | ,/.test(line) || dateShape(line.split(',')[0]) !== null);
  const commas = common(',') && (parted || !wordsAreValues);
  const found = [';', '|'].find(common) ?? (commas ? ',' : manyWords ? SPACES : NONE);
  return (found === ',' || found === SPACES) && isOneColumn(lines, body, found, markGiven) ? NONE : found;
}

function parseQuoted(texts: string[], delimiter: string): string[][] | null {
  try {
    const options = { delimiter, record_delimiter: '\n', relax_quotes: true, relax_column_count: true, ltrim: true };
    const records = parse(`${texts.join('\n')}\n`, options);
    return records.length === texts.length ? records : null;
  } catch (error) {
    if (error instanceof CsvError) return null;
    throw error;
  }
}

/** Splits the one cell of each row, which is its whole line, into trimmed cells. */
export function splitRows(rows: Row[], delimiter: string): Row[] {
  if (delimiter === NONE) {
    for (const { cells } of rows) if (cells[0].startsWith('"')) cells[0] = cells[0].replace(/^"(.*)"$/, '$1').trim();
    return rows;
  }
  if (delimiter === SPACES) return rows.map(({ line, cells }) => ({ line, cells: splitAtSpaces(cells[0]) }));
  const texts = rows.map(({ cells }) => cells[0]);
  const quoted = texts.some((text) => text.includes('"'));
  const records = quoted ? parseQuoted(texts, delimiter) : texts.map((text) => text.split(delimiter));
  return rows.map(({ line }, index) => {
    const cells = records?.[index] ?? parseQuoted([texts[index]], delimiter)?.[0];
    if (!cells) throw new InputError(`line ${line}: a quoted cell does not end`);
    return { line, cells: cells.map((cell) => cell.trim()) };
  });
}
