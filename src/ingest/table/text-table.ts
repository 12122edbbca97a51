import { InputError } from '../../units/input-error.js';
import { lookAhead, mapStream } from '../files/look-ahead.js';
import type { ReadOptions } from '../files/source.js';
import type { Lines } from '../text.js';
import { filledWidth, findHeader } from './header.js';
import { findDelimiter, NONE, SPACES, splitRows } from './split-cells.js';
import type { Row, Table } from './table.js';
import { findToolOutput } from './tool-output.js';

const HEAD = { lines: 10_000, characters: 2 ** 20, liveMs: 1000 };
const MOST_COLUMNS = 10_000;
/** `#N/A` and `#DIV/0!` are a spreadsheet's cells, not comments. */
const COMMENT = /^#(?!N\/A|[A-Z/0]+[!?])/;
const DECORATION = /^(```|"?sep=.?"?$|[-=|+ :]{3,}$)/i;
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

/** Keeps the rows of data, and refuses one whose cells cannot be matched to the columns. */
function dataRows(rows: Row[], names: string[], delimiter: string): Row[] {
  return rows.filter(({ line, cells }) => {
    const repeatsHeader = cells[0] === names[0] && cells.every((cell, at) => cell === names[at]);
    if (
      repeatsHeader ||
      (cells.some((cell) => SUMMARY.test(cell)) && !cells.some((cell) => /\d[:-]\d|^\d{10}/.test(cell)))
    )
      return false;
    if (delimiter === SPACES ? cells.length === names.length : filledWidth(cells) <= names.length) return true;
    throw new InputError(`line ${line}: ${cells.length} cells, where the table has ${names.length} columns`);
  });
}

/** In one column, an empty line between counts is an empty cell, unless the whole file is double-spaced. */
function blankFiller(head: Row[], { warn }: ReadOptions): (rows: Row[], lines: Lines) => Row[] {
  const doubleSpaced = head.length > 3 && head.every(({ line }, at) => at === 0 || line > head[at - 1].line + 1);
  let blanks: number[] = [];
  let begun = false;
  return (rows, { first, texts }) => {
    if (doubleSpaced || (rows.length === texts.length && blanks.length === 0)) {
      begun = true;
      return rows;
    }
    const filled: Row[] = [];
    for (let at = 0, next = 0; at < texts.length; at++) {
      if (rows.at(next)?.line === first + at) {
        for (const line of blanks) {
          warn('empty-line', `line ${line} is empty, and was taken as a missing slot`);
          filled.push({ line, cells: [''] });
        }
        filled.push(rows[next++]);
        [blanks, begun] = [[], true];
      } else if (begun && texts[at].trim() === '' && blanks.push(first + at) > HEAD.lines * 100) {
        throw new InputError(`line ${blanks[0]}: more than a million empty lines follow`);
      }
    }
    return filled;
  };
}

/** Finds the layout of a text table from its first lines. */
export async function textTable(batches: AsyncIterable<Lines>, options: ReadOptions): Promise<Table> {
  let began: number | undefined;
  const { head, all } = await lookAhead(batches, (seen, paused) => {
    began ??= performance.now();
    return hasHead(seen, options.live && (paused || performance.now() - began > HEAD.liveMs));
  });
  const opening = { first: 1, texts: head.flatMap(({ texts }) => texts).slice(0, HEAD.lines) };

  const tool = findToolOutput(opening.texts.slice(0, 200));
  if (tool) {
    const { rewrite, ...layout } = tool;
    const toRows = ({ first, texts }: Lines): Row[] => {
      const rows = texts.flatMap((text, at) => {
        const cells = rewrite(text)?.split('\t');
        return cells ? [{ line: first + at, cells }] : [];
      });
      return dataRows(rows, layout.names, SPACES);
    };
    return { ...layout, head: toRows(opening), rows: mapStream(all, toRows), rowWord: 'line' };
  }

  const content = opening.texts
    .filter((text) => isContent(text.trim()))
    .map((text) => text.replace(/^ +/, '').replace(/(?<! ) +$/, ''));
  if (content.length === 0) throw new InputError('the input is empty');
  const declared = /^"?sep=([,;\t|])/i.exec(opening.texts[0])?.[1];
  const delimiter = declared ?? findDelimiter(content, options.decimal !== undefined);
  const split = (lines: Lines): Row[] => splitRows(pickLines(lines, isContent, delimiter), delimiter);
  const rows = split(opening).filter(({ cells }) => delimiter === NONE || filledWidth(cells) > 0);
  const wide = rows.find(({ cells }) => cells.length > MOST_COLUMNS);
  if (wide) throw new InputError(`line ${wide.line}: more than the limit of ${MOST_COLUMNS} columns`);
  const comments = pickLines(opening, (text) => COMMENT.test(text) && !text.includes('"'), delimiter);
  const uncommented = splitRows(
    comments.map(({ line, cells }) => ({ line, cells: [cells[0].replace(/^#+\s*/, '')] })),
    delimiter,
  );
  const { names, firstLine } = findHeader(
    rows.filter(({ cells }) => !SUMMARY.test(cells[0]) || cells.length === 1),
    uncommented,
    delimiter === SPACES,
  );

  const below = (found: Row[]): Row[] =>
    (found.at(0)?.line ?? 0) >= firstLine ? found : found.filter(({ line }) => line >= firstLine);
  const data = dataRows(below(rows), names, delimiter);
  const fillBlanks = blankFiller(data, options);
  const toRows = (lines: Lines): Row[] =>
    delimiter === NONE ? fillBlanks(below(split(lines)), lines) : dataRows(below(split(lines)), names, delimiter);
  return { names, head: data, rows: mapStream(all, toRows), rowWord: 'line', delimiter };
}
