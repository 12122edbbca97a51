/** Reads one of an export's named series, with those that belong beside it, as a table. */
import { at, InputError, quoted } from '../../units/input-error.js';
import type { NamedSeries, Point, PointLayout } from '../exports/format.js';
import { findCompanions } from '../table/companions.js';
import { measureOfName } from '../table/name-measure.js';
import { isDiscardName } from '../table/name-words.js';
import { portFieldOf } from '../table/port-columns.js';
import { readTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import type { Lines } from '../text.js';
import { choiceError, findName, findNamed, findSeries, listNames, type NamedColumn } from './choose.js';
import {
  type Block,
  checkSeries,
  FILE_LIMITS,
  NAMED_COLUMNS,
  NAMED_FIELDS,
  type ReadOptions,
  warnIfLive,
} from './source.js';

function narrowTo(all: NamedSeries[], { series }: ReadOptions): NamedSeries[] {
  if (all.length === 0) throw new InputError('the reply holds no series');
  checkSeries(all.length);
  if (series === undefined) return all;
  const names = all.map(({ name }) => name);
  const found = findSeries(names, series);
  if (found.length > 0) return found.map((index) => all[index]);
  throw new InputError(`--series ${quoted(series)} is in the name of no series; there are ${listNames(names)}`);
}

function checkPoints(count: number): void {
  if (count > FILE_LIMITS.points)
    throw new InputError(`more than the limit of ${FILE_LIMITS.points} points; choose with --series, or export fewer`);
}

/** Where every series is a column of one name, that name chooses none. */
const wantedName = ({ column }: ReadOptions): string | undefined =>
  /^_?value$/.test(column ?? '') ? undefined : column;

/** The places of the traffic's series and of its companions, and those that flags name. */
function chooseSeries(names: string[], options: ReadOptions): { places: number[]; named: NamedColumn[] } {
  const [named, column] = [findNamed('series', names, options), wantedName(options)];
  const others = [...names.keys()].filter((place) => !named.some(({ index }) => index === place));
  const only = others.length === 1 ? others[0] : -1;
  const chosen = column === undefined ? only : findName(names, column);
  const taken = named.find(({ index }) => others.length === 0 || index === chosen);
  if (taken) throw new InputError(`${NAMED_COLUMNS[taken.field]} names the series of the traffic itself`);
  if (chosen < 0) throw choiceError('series', names, column);
  const companions = findCompanions(names, others, [chosen], named, options);
  return { places: [chosen, ...companions.map(({ index }) => index)], named };
}

export async function* readNamedSeries(found: NamedSeries[], options: ReadOptions): AsyncGenerator<Block> {
  const all = narrowTo(found, options);
  const { places, named } = chooseSeries(
    all.map(({ name }) => name),
    options,
  );
  const [traffic, ...beside] = places.map((place) => all[place]);
  const { name, points, statedUnit, fault, ...hints } = traffic;
  if (fault) throw new InputError(fault);
  if (points.length === 0) throw new InputError(`the series ${quoted(name)} is empty`);
  checkPoints(points.length * Math.ceil(places.length / 2));
  const byTime = beside.map((each) => new Map(each.points.map(([time, value]) => [time, value])));
  const head = points.map((cells, index) => ({
    line: index + 1,
    cells: byTime.length > 0 ? [...cells, ...byTime.map((values) => values.get(cells[0]) ?? '')] : cells,
  }));
  const names = ['timestamp', name, ...beside.map((each) => each.name)];
  const units = [undefined, statedUnit, ...beside.map((each) => each.statedUnit)];
  const table: Table = { names, units, head, rows: [head], rowWord: 'sample', decimal: 'point', ...hints };
  const numbers = Object.fromEntries(named.map(({ field, index }) => [field, String(places.indexOf(index) + 2)]));
  yield* readTable(table, { ...options, series: undefined, column: beside.length > 0 ? '2' : undefined, ...numbers });
}

/** Whether the flags could choose this series, or it could go with one that they choose. */
function mayBeWanted(name: string, options: ReadOptions): boolean {
  const { series } = options;
  if (series !== undefined && findSeries([name], series).length === 0) return false;
  const flags = [wantedName(options), ...NAMED_FIELDS.flatMap((field) => options[field] ?? [])];
  const isNamed = flags.some((flag) => flag === undefined || /^\d+$/.test(flag) || findName([name], flag) === 0);
  return isNamed || Boolean(measureOfName(name).unit ?? portFieldOf(name)) || isDiscardName(name);
}

/** A piece of a string would hold on to the whole chunk that it was cut from. */
const copy = (text: string, longest: number): string => Buffer.from(text.slice(0, longest)).toString();

/** The series of a file that lists their points line by line. Those that cannot be wanted keep only their names. */
export async function collectSeries(
  batches: AsyncIterable<Lines>,
  { read, hintsOf }: PointLayout,
  options: ReadOptions,
): Promise<NamedSeries[]> {
  const all = new Map<string, { series: NamedSeries; wanted: boolean }>();
  let held = 0;
  warnIfLive(options);
  const take = ([label, time, value]: Point): void => {
    const name = copy(label, 1000);
    const known = all.get(name) ?? {
      series: { name, points: [], ...hintsOf?.(name) },
      wanted: mayBeWanted(name, options),
    };
    checkSeries(all.set(name, known).size);
    if (!known.wanted) return;
    checkPoints(++held);
    known.series.points.push([copy(time, 100), copy(value, 100)]);
  };
  for await (const { first, texts } of batches) {
    texts.forEach((text, index) => at(`line ${first + index}`, () => read(text).forEach(take)));
  }
  return [...all.values()].map(({ series }) => series);
}
