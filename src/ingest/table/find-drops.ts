/** Finds the columns that hold one traffic's discards. */
import { listNames } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';
import type { Companion } from './companions.js';
import { measureOfName } from './name-measure.js';
import { isDiscardName, isInbound, seriesOf, SHARE, wordsOf } from './name-words.js';

/** What tells the drops of a port's queues from its own, and one queue's from another's. */
const QUEUE =
  /^(q|queues?|queu?e?ing|qdisc|qos|cos|tail|w?red|aqm|buffers?|congest(ion|ed)|overflows?|(q|queue|tc)\d+)$/;
/** These may be discards, but are too vague to be read without a flag. */
const LOSSES = /^(lost|loss(es)?|overruns?|overflows?|nobuf(s|fer|fers)?|verworfene?)$/;
const MOST_DROP_COLUMNS = 33;

export function warnOfUnreadDrops(listed: string, { warn }: ReadOptions): void {
  warn('unread-drops', `${listed} may hold this traffic's discards, but was not read; if so, name it with --drops`);
}

/** The words of `words` that are left when those of `series` are taken out; null if some of those are not among them. */
function beyond(words: string[], series: string[]): string[] | null {
  const rest = [...words];
  return series.every((word) => rest.includes(word) && rest.splice(rest.indexOf(word), 1)) ? rest : null;
}

/** The port's discards and its queues' drops. Any other column that may hold some is named in a warning. */
export function findDrops(names: string[], columns: number[], traffic: string, options: ReadOptions): Companion[] {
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
