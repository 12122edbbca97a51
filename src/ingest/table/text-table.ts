import { InputError } from '../../units/input-error.js';
import type { RowReader, TextLayout } from '../exports/format.js';
import { readExport } from '../exports/formats.js';
import { lookAhead, mapStream } from '../files/look-ahead.js';
import { FILE_LIMITS, type ReadOptions } from '../files/source.js';
import type { Lines } from '../text.js';
import { columnKind, filledWidth, findHeader } from './header.js';
import { joinQuotedLines } from './quoted-lines.js';
import { findDelimiter, NONE, SPACES, splitRows } from './split-cells.js';
import { unitInPreamble } from './stated-units.js';
import type { Row, Table } from './table.js';

const HEAD = { lines: 10_000, characters: 2 ** 20, liveMs: 1000 };
/** `#N/A` and `#DIV/0!` are a spreadsheet's cells, not comments. */
const COMMENT = /^#(?!N\/[ABD]|N[VB]\b|[¡¿]?[\p{Lu}/0]+[!?])/u;
/** A fence, a `sep=` line, a rule, the footer of a query, or the end mark of a DOS file. */
const DECORATION = /^(```|"?sep=.?"?$|[-=|+ :]{3,}$|\(\d+ rows\)$|\cZ$)/i;
const SUMMARY = /^(grand )?(totals?|sum|average|avg|mean|min(imum)?|max(imum)?):?$/i;

/** Whether a line holds cells. */
function isContent(text: string): boolean {
  return /^\d/.test(text) || !(text === '' || COMMENT.test(text) || DECORATION.test(text));
}

function hasHead(seen: Lines[], waited: boolean): boolean {
  const texts = seen.flatMap((batch) => batch.texts);
  if (texts.length >= HEAD.lines || texts.reduce((sum, text) => sum + text.length, 0) >= HEAD.characters) return true;
  const data = waited ? texts.filter((text) => /\d/.test(text)) : [];
  return data.length >= (data.every((text) => /^\s*[\d.]+\s*$/.test(text)) ? 1 : 4);
}

/** The lines that `pick` keeps, each as a row of one cell. Tabs at the ends are kept: they mark empty cells. */
function pickLines({ first, texts }: Lines, pick: (text: string) => boolean, delimiter: string): Row[] {
  const rows: Row[] = [];
  for (let at = 0; at < texts.length; at++) {
    const text = texts[at].trim();
    if (pick(text)) rows.push({ line: first + at, cells: [delimiter === '\t' ? texts[at] : text] });
  }
  return rows;
}

/** A row of totals or the like. In a column of `labels`, such a word beside a time is the name of a series. */
function isSummary({ cells }: Row, labels: boolean[]): boolean {
  const at = cells.findIndex((cell) => SUMMARY.test(cell));
  return at >= 0 && !(labels[at] && cells.some((cell) => /\d[:-]\d|^\d{10}(\d{3})*([.,]\d+)?$/.test(cell)));
}

function widthError({ line, cells }: Row, names: string[]): InputError {
  return new InputError(`line ${line}: ${cells.length} cells, where the table has ${names.length} columns`);
}

/** Keeps the rows of data, and refuses one whose cells cannot be matched to the columns. */
function dataRows(rows: Row[], names: string[], delimiter: string, labels: boolean[]): Row[] {
  return rows.filter((row) => {
    const { cells } = row;
    if (isSummary(row, labels) || cells.every((cell, at) => cell === names[at])) return false;
    if (delimiter === SPACES ? cells.length === names.length : filledWidth(cells) <= names.length) return true;
    throw widthError(row, names);
  });
}

/** In a single column an empty row may have been meant as an empty cell, so passing over one is worth a warning. */
function skipWatcher({ warn }: ReadOptions): (rows: Row[]) => Row[] {
  let last = Infinity;
  return (rows) => {
    for (const { line } of rows) {
      if (line > last + 1)
        warn('skipped-line', `line ${last + 1} holds no count and was skipped; NaN marks a missing slot`);
      last = line;
    }
    return rows;
  };
}

function toolTable({ rowReader, ...layout }: TextLayout, opening: Lines, all: AsyncIterable<Lines>): Table {
  const toRows =
    (read: RowReader) =>
    ({ first, texts }: Lines): Row[] => {
      const rows = texts.flatMap((text, at) => {
        const cells = read(text, first + at);
        return cells ? [{ line: first + at, cells }] : [];
      });
      const uneven = rows.find(({ cells }) => cells.length !== layout.names.length);
      if (uneven) throw widthError(uneven, layout.names);
      return rows;
    };
  if (layout.names.length > FILE_LIMITS.columns)
    throw new InputError(`more than the limit of ${FILE_LIMITS.columns} columns`);
  return { ...layout, head: toRows(rowReader())(opening), rows: mapStream(all, toRows(rowReader())), rowWord: 'line' };
}

function delimitedTable(opening: Lines, all: AsyncIterable<Lines>, options: ReadOptions): Table {
  const content = opening.texts.map((text) => text.trim()).filter(isContent);
  if (content.length === 0) throw new InputError('the input is empty');
  const declared = /^"?sep=([,;\t|])/i.exec(opening.texts[0])?.[1];
  const tabbed = opening.texts.filter((text) => text.includes('\t')).length > content.length / 2;
  const delimiter = declared ?? (tabbed ? '\t' : findDelimiter(content, options.decimal !== undefined));
  const split = (lines: Lines): Row[] => splitRows(pickLines(lines, isContent, delimiter), delimiter);

  const rows = split(opening).filter(({ cells }) => delimiter === NONE || filledWidth(cells) > 0);
  const wide = rows.find(({ cells }) => cells.length > FILE_LIMITS.columns);
  if (wide) throw new InputError(`line ${wide.line}: more than the limit of ${FILE_LIMITS.columns} columns`);
  const comments = pickLines(opening, (text) => COMMENT.test(text) && !text.includes('"'), delimiter);
  for (const { cells } of comments) cells[0] = cells[0].replace(/^#+\s*/, '');
  const { names, firstLine } = findHeader(rows, splitRows(comments, delimiter), delimiter === SPACES);

  const below = (found: Row[]): Row[] => found.filter(({ line }) => line >= firstLine);
  const data = below(rows);
  const labels = names.map((_, column) => columnKind(data, column) === 'text');
  const keep =
    delimiter === NONE ? skipWatcher(options) : (found: Row[]): Row[] => dataRows(found, names, delimiter, labels);
  const head = delimiter === NONE ? data : keep(data);
  const notedUnit = unitInPreamble(opening.texts.slice(0, firstLine - 1));
  return {
    names,
    head,
    rows: mapStream(all, (lines) => keep(below(split(lines)))),
    rowWord: 'line',
    delimiter,
    notedUnit,
  };
}

/** The first lines, from which the layout is found, and all the lines. */
export async function openLines(
  batches: AsyncIterable<Lines>,
  options: ReadOptions,
): Promise<{ opening: Lines; all: AsyncIterable<Lines> }> {
  let began: number | undefined;
  const { head, all } = await lookAhead(joinQuotedLines(batches), (seen, paused) => {
    began ??= performance.now();
    return hasHead(seen, options.live && (paused || performance.now() - began > HEAD.liveMs));
  });
  return { opening: { first: 1, texts: head.flatMap(({ texts }) => texts).slice(0, HEAD.lines) }, all };
}

export function textTable(opening: Lines, all: AsyncIterable<Lines>, options: ReadOptions): Table {
  const tool = readExport(({ readText }) => readText?.(opening.texts));
  return tool ? toolTable(tool, opening, all) : delimitedTable(opening, all, options);
}
