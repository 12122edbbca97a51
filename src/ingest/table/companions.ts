import { listNames, type NamedColumn } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import type { SlotField } from '../slot-record.js';
import { readMeasure } from './measure.js';
import { measureOfName } from './name-measure.js';
import { PORT_FIELDS, portFieldOf, type PortField } from './port-columns.js';

/** A column that is read beside the traffic: its other unit, its discards, its queue or its port. Those of one field add up. */
export interface Companion {
  index: number;
  field: SlotField | PortField;
}

const INBOUND = /^(in|rx|recv|received?|inbound|input|ingress)$/;
const OUTBOUND = /^(out|tx|sent|transmit(ted)?|outbound|output|egress)$/;
const DISCARDS = /^(drop(s|ped)?|discard(s|ed)?)$/;
const CAST = /^(u|uni|nu|multi|broad)cast$/;
const FILLER = /^(total|count|per|s|sec|second)$/;
const SHARE = /%|percent|pct|ratio|prob/i;

function wordsOf(name: string): string[] {
  return name
    .slice(0, 1000)
    .replace(/if(?:hc)?(in|out)(octets|discards|[a-z]{1,5}cast)/gi, ' $1 $2 ')
    .replace(/(?<!\p{L})([rt]x)(?=\p{L})/giu, '$1 ')
    .replace(/([a-z])(?=[A-Z][a-z]{2})/g, '$1 ')
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter((word) => word !== '')
    .map((word) => (INBOUND.test(word) ? 'rx' : OUTBOUND.test(word) ? 'tx' : word));
}

/** What a name says besides what it counts, so the same for `ifHCOutOctets.3` and `ifOutDiscards.3`. */
function seriesOf(name: string): string {
  const isUnit = (word: string): boolean => word.length > 1 && Boolean(readMeasure(word)?.unit);
  return wordsOf(name)
    .filter((word) => !(isUnit(word) || DISCARDS.test(word) || CAST.test(word) || FILLER.test(word)))
    .sort()
    .join(' ');
}

export const isDiscardName = (name: string): boolean => wordsOf(name).some((word) => DISCARDS.test(word));

export function isInbound(name: string): boolean {
  const words = wordsOf(name);
  return words.includes('rx') && !words.includes('tx');
}

const castOf = (name: string): string => wordsOf(name).find((word) => CAST.test(word)) ?? '';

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

export function warnOfUnreadDrops(listed: string, { warn }: ReadOptions): void {
  warn('unread-drops', `${listed} may hold this traffic's discards, but was not read; if so, name it with --drops`);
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
  const lacksUnit = values.length === 1 && unitOf(values[0]) !== null && !/^(multi|broad|nu)/.test(castOf(name));
  const inUnit = same.filter((column) => lacksUnit && unitOf(column) === field && !isDiscardName(names[column]));
  const counts = partsOfTotal(names, inUnit).map((index): Companion => ({ index, field }));
  if (given.some((each) => each.field === 'drops')) return [...counts, ...named];

  const discards = others.filter((column) => isDiscardName(names[column]) && unitOf(column) !== 'bytes');
  const own = discards.filter((column) => same.includes(column));
  if (own.length === 1) return [...counts, ...named, { index: own[0], field: 'drops' }];
  const opposite = isInbound(name) ? 'tx' : series.split(' ').includes('tx') ? 'rx' : '';
  const possible = discards.filter((column) => !wordsOf(names[column]).includes(opposite));
  if (possible.length > 0) warnOfUnreadDrops(listNames(names, possible), options);
  return [...counts, ...named];
}
