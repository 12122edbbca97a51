import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';

/** How a value becomes packets or bytes. */
export interface Measure {
  unit: Unit | null;
  factor: number;
  perSecond: boolean;
}

const PREFIXED =
  /^(?:(kilo|mega|giga|tera|[kmgt])(i)?)?(bits?|bytes?|octets?|b|(?<=.)o|packets?|pkts?|pck|frames?|p)?$/i;
const PER_SECOND = /(ps|\s*(\/|per)\s*s(ec(ond)?)?)$/i;

/** Reads a unit as exports spell it: `kB`, `Mbit/s`, `pps`, `Octets`, or a bare `K`. Null if it is not one. */
export function readMeasure(text: string): Measure | null {
  if (text.length > 30) return null;
  const bare = text.replace(PER_SECOND, '');
  // Grafana may write `Mil` for mega, and set a prefix apart, as in `K pps`.
  const match = PREFIXED.exec(
    bare
      .replace(/^Mil\b/, 'M')
      .replace(/^Bil\b/, 'G')
      .replace(/(?<=^[KMG]) /, ''),
  );
  // A lone `m` is milli, and `ps` is no rate.
  if (!match || bare === '' || bare === 'm') return null;
  const [, prefix = '', binary, name = ''] = match;
  const scale = prefix ? (binary ? 1024 : 1000) ** ('kmgt'.indexOf(prefix[0].toLowerCase()) + 1) : 1;
  // `Bps` is bytes, but the capitals of `MBPS` say nothing, and it means bits.
  const bits = /^bit/i.test(name) || name === 'b' || (name === 'B' && text.endsWith('PS'));
  const unit = name === '' ? null : /^[bo]/i.test(name) ? 'bytes' : 'packets';
  return { unit, factor: bits ? scale / 8 : scale, perSecond: bare !== text };
}

export function measureOfFlag(text: string): Measure {
  const measure = readMeasure(text.trim());
  if (measure?.unit) return measure;
  throw new InputError(`${quoted(text)} is not a unit; write packets, bytes, or one such as bits, kB, Mbit/s or pps`);
}

const IN_NAME = /(kilo|mega|giga|(?<!\p{L})[kmgt]i?)?(bytes|octets|packets|pkts|(?<!\p{L})bits|(?<!\p{L})frames)/iu;
const RATE_IN_NAME = /(\/|per)[ _]?s(ec(ond)?)?(?!\p{L})|(?<!\p{L})(i?rate|bitrate|throughput|bandwidth)(?!\p{L})/iu;

// What looks like a unit in a name, but is the link's speed (`10Gbps`), part of a host (`gb-lon1`) or a word (`to`).
const SPEED = /(?<![\p{L}\d/])(\d[\d.]{0,5}|(10{1,3}|25|40{1,2}) |1 (?=g))[kmgt](b|bits?)(ps|\/s)?(?!\p{L})/giu;
const HOST = /(?<![\p{L}\d])[kmgt]i?b(?=[-.]?\d|[-.](?!(in|out|rx|tx|sent|recv)\b)\p{L})/giu;
const WORD = /(?<!\p{L})[kmgt][op](?![\p{L})\]/])/giu;
const PER_LONGER = /(?:\/|per)[ _]?(?:(min(?:ute)?)|h(?:our|r)?)(?!\p{L})/iu;

/** The words of a name that may be units. Of a series' labels, only plain `bytes` and the like are. */
function unitWords(name: string): string {
  return name
    .slice(0, 1000)
    .replace(/\{[^{}]*\}/g, (labels) => ` ${/bytes|octets|packets/i.exec(labels)?.[0] ?? ''} `)
    .replace(SPEED, ' ')
    .replace(HOST, ' ')
    .replace(WORD, ' ')
    .replace(/([a-z])(?=[A-Z][a-z]{2})/g, '$1 ');
}

/** A symbol such as `mb` in a name, which is read as bits but is as often meant as bytes. */
export function doubtfulSymbol(name: string): string | undefined {
  return /(?<!\p{L})[kmgt]i?b(?!\p{L})/u.exec(unitWords(name))?.[0];
}

/** The measure that a column's name gives, as in `ifHCInOctets`, `rx (Mbit/s)`, `rxkB/s` or `bytes_per_second`. */
export function measureOfName(name: string): Measure {
  const spaced = unitWords(name);
  const words = spaced
    .replace(PER_LONGER, '')
    .split(/[^\p{L}/]+/u)
    .map((word) => word.replace(/^[rt]x/i, ''));
  // A lone letter is a unit only in brackets: `link B` and `p95` have none.
  const said = words.filter((word) => word.length > 1 || name.includes(`(${word})`) || name.includes(`[${word}]`));
  const measures = [...said, IN_NAME.exec(spaced)?.[0] ?? ''].map(readMeasure).filter((measure) => measure?.unit);
  // In `bytes (kB)` the second is the more exact.
  const measure = measures.find((found) => found?.factor !== 1) ?? measures.at(0);
  const implied = /^network ?(in|out)\b/i.test(name) ? 'bytes' : /bitrate/i.test(name) ? 'bits' : '';
  const { unit = null, factor = 1 } = measure ?? readMeasure(implied) ?? {};
  const longer = unit && PER_LONGER.exec(spaced);
  if (longer) return { unit, factor: factor / (longer[1] ? 60 : 3600), perSecond: true };
  // A query turns bytes into bits with `* 8`.
  const eightfold = unit === 'bytes' && factor === 1 && /\* ?8(?![\d.])|(?<![\d.])8 ?\*/.test(spaced);
  const perSecond = measures.some((found) => found?.perSecond) || RATE_IN_NAME.test(spaced);
  return { unit, factor: eightfold ? 1 / 8 : factor, perSecond };
}
