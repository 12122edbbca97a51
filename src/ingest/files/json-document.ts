import { at, InputError, messageOf } from '../../units/input-error.js';
import type { NamedSeries } from '../exports/format.js';
import { EXPORT_FORMATS, readExport } from '../exports/formats.js';
import { readSlotRecord } from '../slot-record.js';
import { findCompanions } from '../table/companions.js';
import { readTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import { choiceError, findDrops, findName } from './choose.js';
import { selectRecords } from './records.js';
import { type Block, FILE_LIMITS, type ReadOptions } from './source.js';

/** Tells one JSON document from slot records, one a line. */
export function isJsonDocument(opening: string): boolean {
  const firstKey = /^\{\s*"([^"]*)"/.exec(opening)?.[1] ?? '';
  return (
    /^(\[\s*(\{|$)|\{\s*\n)/.test(opening) || EXPORT_FORMATS.some(({ firstKeys }) => firstKeys?.includes(firstKey))
  );
}

function seriesIn(document: unknown): NamedSeries[] {
  const found = readExport(({ readJson }) => readJson?.(document));
  if (found?.length) return found;
  if (found) throw new InputError('the reply holds no series');
  const known = EXPORT_FORMATS.filter(({ readJson }) => readJson).map(({ description }) => description);
  throw new InputError(`this JSON is not slot records, ${known.slice(0, -1).join(', ')} or ${known.at(-1) ?? ''}`);
}

async function parseDocument(chunks: AsyncIterable<string>): Promise<unknown> {
  let text = '';
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > FILE_LIMITS.document) {
      throw new InputError(`the JSON document is longer than the limit of ${FILE_LIMITS.document} characters`);
    }
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`not JSON: ${messageOf(error).replace(/\p{Cc}/gu, ' ')}`);
  }
}

/** The series of the traffic, and then its companions, of which that of `--drops` is the last. */
function chooseSeries(series: NamedSeries[], options: ReadOptions): NamedSeries[] {
  const names = series.map(({ name }) => name);
  const drops = findDrops('series', names, options);
  const others = [...names.keys()].filter((index) => index !== drops);
  const only = others.length === 1 ? others[0] : -1;
  const chosen = options.column === undefined ? only : findName(names, options.column);
  if (drops >= 0 && (others.length === 0 || chosen === drops)) {
    throw new InputError('--drops names the series of the traffic itself');
  }
  if (chosen < 0) throw choiceError('series', names, options.column);
  return [series[chosen], ...findCompanions(names, others, [chosen], drops, options).map(({ index }) => series[index])];
}

/** Reads a tool's JSON export, or slot records as one document. */
export async function* readJsonDocument(chunks: AsyncIterable<string>, options: ReadOptions): AsyncGenerator<Block> {
  const document = await parseDocument(chunks);
  if (Array.isArray(document) || 'link' in (document as object)) {
    const records = [document].flat().map((record, index) => at(`record ${index + 1}`, () => readSlotRecord(record)));
    yield* selectRecords(records, options);
    return;
  }
  const series = seriesIn(document);
  const [traffic, ...beside] = chooseSeries(series, options);
  const { name, points, ...hints } = traffic;
  const byTime = beside.map((each) => new Map(each.points.map(([time, value]) => [time, value])));
  const head = points.map((cells, index) => ({
    line: index + 1,
    cells: [...cells, ...byTime.map((values) => values.get(cells[0]) ?? '')],
  }));
  const names = ['timestamp', name, ...beside.map((each) => each.name)];
  const table: Table = { names, head, rows: [head], rowWord: 'sample', decimal: 'point', ...hints };
  const drops = options.drops === undefined ? undefined : String(names.length);
  yield* readTable(table, { ...options, column: beside.length > 0 ? '2' : undefined, drops });
}
