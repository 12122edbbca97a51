/** Sorts a capture's packets into classes by their DSCP (RFC 2474). */
import { MOST_CLASSES } from '../../forecast/classes/columns.js';
import { InputError, quoted } from '../../units/input-error.js';
import { checkClassName } from '../class-rules.js';
import { listNames } from '../files/choose.js';
import type { ReadOptions } from '../files/source.js';

export interface DscpClasses {
  names: string[];
  /** By code point: the place of its class among `names`. */
  classOf: number[];
  /** That of every other packet. */
  rest: number;
}

/** The code points that RFC 4594 and RFC 8622 give to the kinds of traffic that classes are usually named for. */
const USUAL = new Map([
  ['voice', 'ef,va'],
  ['video', 'af3,af4,cs4'],
  ['signaling', 'cs3,cs5'],
  ['control', 'cs6,cs7'],
  ['assured', 'af'],
  ['bulk', 'af1'],
  ['scavenger', 'cs1,le'],
]);
const NAMED = new Map([
  ['le', 1],
  ['va', 44],
  ['ef', 46],
]);
const REST = 'default';

/** Those that a word names: `46`, `ef`, `cs5`, `af41`, or `af4` and `af` for all of theirs. Empty for any other word. */
function codePoints(word: string): number[] {
  const text = word.toLowerCase();
  if (/^\d\d?$/.test(text) && Number(text) < 64) return [Number(text)];
  if (/^cs[0-7]$/.test(text)) return [8 * Number(text[2])];
  const assured = [1, 2, 3, 4].flatMap((group) =>
    [1, 2, 3].map((drop) => ({ name: `af${group}${drop}`, point: 8 * group + 2 * drop })),
  );
  if (text.startsWith('af')) return assured.filter(({ name }) => name.startsWith(text)).map(({ point }) => point);
  return [NAMED.get(text) ?? []].flat();
}

export type DscpMap = [name: string, points: number[]][];

/** `voice=ef,cs5 video=af4`. A class that is named for its code points needs none: `voice af41`. */
export function parseDscpMap(text: string): DscpMap {
  return text
    .trim()
    .replace(/\s*([=,])\s*/g, '$1')
    .split(/[;\s]+|,(?=[^,=;\s]+=)/)
    .map((part) => {
      const [name, words = USUAL.get(name.toLowerCase()) ?? name] = part.split('=') as [string, string?];
      const unknown = words.split(',').find((word) => codePoints(word).length === 0);
      if (unknown !== undefined)
        throw new InputError(`${quoted(unknown)} is not a DSCP; write it like "voice=ef,40 video=af4"`);
      return [checkClassName(name), words.split(',').flatMap(codePoints)];
    });
}

/** From `--dscp`, or else from the names of the link's classes. The one class with no code point takes the rest. */
export function dscpClasses({ dscp, classes = [] }: ReadOptions): DscpClasses | null {
  const usual = (name: string): number[] => (USUAL.get(name.toLowerCase()) ?? name).split(',').flatMap(codePoints);
  const map =
    dscp ?? classes.map(({ name }): DscpMap[number] => [name, usual(name)]).filter(([, points]) => points.length > 0);
  const others = classes.map(({ name }) => name).filter((name) => !map.some(([mapped]) => mapped === name));
  if (map.length + others.length === 0) return null;
  if (others.length > 1)
    throw new InputError(
      `the classes ${listNames(others)} have no DSCP; give all but one theirs, as in --dscp "${others[0]}=af21"`,
    );
  const unmarked = map.find(([, points]) => points.includes(0))?.[0];
  const restName = others.at(0) ?? unmarked ?? REST;
  const names = [...new Set([...map.map(([name]) => name), restName])];
  if (names.length > MOST_CLASSES)
    throw new InputError(`there are ${names.length} classes; the limit is ${MOST_CLASSES}`);
  const rest = names.indexOf(restName);
  const classOf = Array<number>(64).fill(rest);
  // Where two have a code point, the narrower takes it.
  for (const [name, points] of map.toSorted(([, one], [, other]) => other.length - one.length))
    for (const point of points) classOf[point] = names.indexOf(name);
  return { names, classOf, rest };
}
