import type { NamedColumn } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import type { SlotField } from '../slot-record.js';
import { findDrops } from './find-drops.js';
import { measureOfName } from './name-measure.js';
import { castOf, isDiscardName, isMulticast, seriesOf, SHARE, wordsOf } from './name-words.js';
import { PORT_FIELDS, type PortField, portFieldOf } from './port-columns.js';

/** A column that is read beside the traffic: its other unit, its discards, its queue or its port. Those of one field add up. */
export interface Companion {
  index: number;
  field: SlotField | PortField;
  /** The drops are those of one of the port's queues. */
  ofQueue?: boolean;
}

/** Among one series' columns in one unit: the total, or else unicast and the rest. 64-bit counters come first. */
function partsOfTotal(names: string[], columns: number[]): number[] {
  const only = (cast: RegExp): number[] => {
    const found = columns.filter((column) => cast.test(castOf(names[column])));
    const best = found.length > 1 ? found.filter((column) => /ifhc/i.test(names[column])) : found;
    return best.length === 1 ? best : [];
  };
  const [total, unicast, rest] = [only(/^$/), only(/^u/), [...only(/^multi/), ...only(/^broad/)]];
  if (total.length > 0 || unicast.length === 0) return total;
  return [...unicast, ...(rest.length > 0 ? rest : only(/^nu/))];
}

/** The columns of the port whose traffic is called `name`: `ifHighSpeed.3` for `ifHCOutOctets.3`. */
function portColumns(names: string[], name: string): Companion[] {
  const words = new Set(wordsOf(name));
  return PORT_FIELDS.flatMap((field) => {
    const isOwn = (other: string): boolean =>
      portFieldOf(other) === field &&
      wordsOf(other.replace(new RegExp(`(IF-MIB::)?${field}|\\(.{1,6}(/s|ps)\\)`, 'gi'), ' ')).every((word) =>
        words.has(word),
      );
    const own = [...names.keys()].filter((column) => isOwn(names[column]));
    return own.length === 1 && !portFieldOf(name) ? [{ index: own[0], field }] : [];
  });
}

/** The companions of the traffic in `values`: those that flags have `given`, and those found by their names. */
export function findCompanions(
  names: string[],
  numeric: number[],
  values: number[],
  given: NamedColumn[],
  options: ReadOptions,
): Companion[] {
  const name = values.length > 0 ? names[values[0]] : '';
  if (values.length === 0 || isDiscardName(name)) return given;
  const named = [...given, ...portColumns(names, name)];
  const others = numeric.filter((column) => !values.includes(column) && !SHARE.test(names[column]));
  const series = seriesOf(name);
  const same = others.filter((column) => seriesOf(names[column]) === series);
  const unitOf = (column: number): string | null => measureOfName(names[column]).unit;

  const field = unitOf(values[0]) === 'bytes' ? 'packets' : 'bytes';
  const lacksUnit = values.length === 1 && unitOf(values[0]) !== null && !isMulticast(name);
  const inUnit = same.filter((column) => lacksUnit && unitOf(column) === field && !isDiscardName(names[column]));
  const counts = partsOfTotal(names, inUnit).map((index): Companion => ({ index, field }));
  if (given.some((each) => each.field === 'drops')) return [...counts, ...named];

  const candidates = numeric.filter(
    (column) => !values.includes(column) && !given.some(({ index }) => index === column),
  );
  return [...counts, ...named, ...findDrops(names, candidates, name, options)];
}
