import { at, InputError, messageOf, quoted } from '../../units/input-error.js';
import type { NamedSeries } from '../exports/format.js';
import { EXPORT_FORMATS, readExport } from '../exports/formats.js';
import { readSlotRecord } from '../slot-record.js';
import { findCompanions } from '../table/companions.js';
import { readTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import { choiceError, findName, findNamed, findSeries, listNames, type NamedColumn } from './choose.js';
import { selectRecords } from './records.js';
import { type Block, FILE_LIMITS, NAMED_COLUMNS, type ReadOptions } from './source.js';

/** Tells one JSON document from slot records, one a line. */
export function isJsonDocument(opening: string): boolean {
  // A record may begin with its `start`, and a reply whose keys are sorted with its `id`.
  const key = /^\{\s*(?:"(?:start|id)"\s*:[^,{]*,\s*)?"([^"]*)"/.exec(opening)?.[1] ?? '';
  const firstKey = opening.includes('"slotMs"') ? '' : key;
  return (
    /^(\[\s*(\{|$)|\{\s*\n)/.test(opening) || EXPORT_FORMATS.some(({ firstKeys }) => firstKeys?.includes(firstKey))
  );
}

function unknownJson(): InputError {
  const known = EXPORT_FORMATS.filter(({ readJson }) => readJson).map(({ description }) => description);
  return new InputError(`this JSON is not slot records, ${known.slice(0, -1).join(', ')} or ${known.at(-1) ?? ''}`);
}

function narrowTo(all: NamedSeries[], { series }: ReadOptions): NamedSeries[] {
  if (all.length === 0) throw new InputError('the reply holds no series');
  if (series === undefined) return all;
  const names = all.map(({ name }) => name);
  const found = findSeries(names, series);
  if (found.length > 0) return found.map((index) => all[index]);
  throw new InputError(`--series ${quoted(series)} is in the name of no series; there are ${listNames(names)}`);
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

/** The places of the traffic's series and of its companions, and those that flags name. */
function chooseSeries(names: string[], options: ReadOptions): { places: number[]; named: NamedColumn[] } {
  const named = findNamed('series', names, options);
  const others = [...names.keys()].filter((place) => !named.some(({ index }) => index === place));
  const only = others.length === 1 ? others[0] : -1;
  const chosen = options.column === undefined ? only : findName(names, options.column);
  const taken = named.find(({ index }) => others.length === 0 || index === chosen);
  if (taken) throw new InputError(`${NAMED_COLUMNS[taken.field]} names the series of the traffic itself`);
  if (chosen < 0) throw choiceError('series', names, options.column);
  return {
    places: [chosen, ...findCompanions(names, others, [chosen], named, options).map(({ index }) => index)],
    named,
  };
}

/** Reads a tool's JSON export, or slot records as one document. */
export async function* readJsonDocument(chunks: AsyncIterable<string>, options: ReadOptions): AsyncGenerator<Block> {
  const document = await parseDocument(chunks);
  const isRecord = 'link' in (document as object);
  const found = isRecord ? null : readExport(({ readJson }) => readJson?.(document));
  if (!found) {
    if (!isRecord && !Array.isArray(document)) throw unknownJson();
    const records = [document].flat().map((record, index) => at(`record ${index + 1}`, () => readSlotRecord(record)));
    yield* selectRecords(records, options);
    return;
  }
  const all = narrowTo(found, options);
  const { places, named } = chooseSeries(
    all.map(({ name }) => name),
    options,
  );
  const [traffic, ...beside] = places.map((place) => all[place]);
  const { name, points, statedUnit, fault, ...hints } = traffic;
  if (fault) throw new InputError(fault);
  if (points.length === 0) throw new InputError(`the series ${quoted(name)} is empty`);
  const byTime = beside.map((each) => new Map(each.points.map(([time, value]) => [time, value])));
  const head = points.map((cells, index) => ({
    line: index + 1,
    cells: [...cells, ...byTime.map((values) => values.get(cells[0]) ?? '')],
  }));
  const names = ['timestamp', name, ...beside.map((each) => each.name)];
  const units = [undefined, statedUnit, ...beside.map((each) => each.statedUnit)];
  const table: Table = { names, units, head, rows: [head], rowWord: 'sample', decimal: 'point', ...hints };
  const numbers = Object.fromEntries(named.map(({ field, index }) => [field, String(places.indexOf(index) + 2)]));
  yield* readTable(table, { ...options, series: undefined, column: beside.length > 0 ? '2' : undefined, ...numbers });
}
