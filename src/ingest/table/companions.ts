import { listNames, type NamedColumn } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import type { SlotField } from '../slot-record.js';
import { readMeasure } from './measure.js';
import { measureOfName } from './name-measure.js';
import { PORT_FIELDS, type PortField, portFieldOf } from './port-columns.js';

/** A column that is read beside the traffic: its other unit, its discards, its queue or its port. Those of one field add up. */
export interface Companion {
  index: number;
  field: SlotField | PortField;
  /** The drops are those of one of the port's queues. */
  ofQueue?: boolean;
}

const INBOUND = /^(in|rx|recv|received?|inbound|input|ingress)$/;
const OUTBOUND = /^(out|tx|sent|transmit(ted)?|outbound|output|egress)$/;
const DISCARDS = /^(drop(s|ped)?|discard(s|ed)?|disc|drp)$/;
/** What tells the drops of a port's queues from its own, and one queue's from another's. */
const QUEUE =
  /^(q|queues?|queu?e?ing|qdisc|qos|cos|tail|w?red|aqm|buffers?|congest(ion|ed)|overflows?|(q|queue|tc)\d+)$/;
/** These may be discards, but are too vague to be read without a flag. */
const LOSSES = /^(lost|loss(es)?|overruns?|overflows?|nobuf(s|fer|fers)?|verworfene?)$/;
const CAST = /^(u|uni|nu|multi|broad)cast$/;
const FILLER = /^(total|count|per|s|sec|second)$/;
const MOST_DROP_COLUMNS = 33;
const SHARE = /%|percent|pct|ratio|prob/i;

function wordsOf(name: string): string[] {
  return name
    .slice(0, 1000)
    .replace(
      /(?:if(?:hc)?|(?<!\p{L}))(in|out)(octets|bytes|pkts|packets|discards|q?drops?|[a-z]{1,5}cast)/giu,
      ' $1 $2 ',
    )
    .replace(
      /(?<!\p{L})([rt]x)?(q|queue|tail|w?red|pkts?|packets?|total)?(drop(?:s|ped)?|discard(?:s|ed)?)(in|out|pkts|packets)?(?!\p{L})/giu,
      '$1 $2 $3 $4',
    )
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

/** Whether a counter is of packets that a live port may never send. */
export const isMulticast = (name: string): boolean => /^(multi|broad|nu)/.test(castOf(name));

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

/** The words of `words` that are left when those of `series` are taken out; null if some of those are not among them. */
function beyond(words: string[], series: string[]): string[] | null {
  const rest = [...words];
  return series.every((word) => rest.includes(word) && rest.splice(rest.indexOf(word), 1)) ? rest : null;
}

/** The port's discards and its queues' drops. Any other column that may hold some is named in a warning. */
function findDrops(names: string[], columns: number[], traffic: string, options: ReadOptions): Companion[] {
  const wordsIn = (name: string): string[] => seriesOf(name).split(' ').filter(Boolean);
  const series = wordsIn(traffic);
  const opposite = isInbound(traffic) ? 'tx' : series.includes('tx') ? 'rx' : '';
  const possible = columns
    .map((index) => ({ index, name: names[index] }))
    .filter(({ name }) => isDiscardName(name) || wordsOf(name).some((word) => LOSSES.test(word)))
    .map((each) => ({ ...each, words: wordsIn(each.name), extra: beyond(wordsIn(each.name), series) }))
    .filter(({ words }) => !words.includes(opposite));
  const isCount = (name: string): boolean =>
    isDiscardName(name) && !SHARE.test(name) && measureOfName(name).unit !== 'bytes';
  const counts = possible.filter(({ name }) => isCount(name));
  const own = counts.filter(({ extra }) => extra?.length === 0);
  const queues = counts.filter(
    ({ extra }) =>
      extra?.some((word) => QUEUE.test(word)) && extra.every((word) => QUEUE.test(word) || /^\d+$/.test(word)),
  );
  const read = [...(own.length === 1 ? own : []), ...queues].slice(0, MOST_DROP_COLUMNS);
  // Beside those that are read, another port's are of no concern, nor the same drops in bytes or as a share.
  const repeats = ({ name, words }: (typeof possible)[number]): boolean =>
    !isCount(name) && read.some((each) => each.words.join() === words.join());
  const others = new Set(columns.flatMap((column) => (isDiscardName(names[column]) ? [] : wordsIn(names[column]))));
  const isForeign = ({ words, extra }: (typeof possible)[number]): boolean =>
    !extra &&
    words.some((word) => !series.includes(word) && !QUEUE.test(word) && (others.has(word) || /\d/.test(word)));
  const unread = possible.filter(
    (each) => !read.includes(each) && (read.length === 0 || !(isForeign(each) || repeats(each))),
  );
  if (unread.length > 0)
    warnOfUnreadDrops(
      listNames(
        names,
        unread.map(({ index }) => index),
      ),
      options,
    );
  return read.map((each) => ({ index: each.index, field: 'drops', ofQueue: queues.includes(each) }));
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
