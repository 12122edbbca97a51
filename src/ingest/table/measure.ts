import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';

/** How a value becomes packets or bytes. */
export interface Measure {
  unit: Unit | null;
  factor: number;
  perSecond: boolean;
}

const PREFIXED = /^(?:(kilo|mega|giga|tera|[kmgt])(i)?)?(bits?|bytes?|octets?|b|packets?|pkts?|frames?|p)?$/i;
const PER_SECOND = /(ps|\s*(\/|per)\s*s(ec(ond)?)?)$/i;

/** Reads a unit as exports spell it: `kB`, `Mbit/s`, `pps`, `Octets`, or a bare `K`. Null if it is not one. */
export function readMeasure(text: string): Measure | null {
  if (text.length > 30) return null;
  const bare = text.replace(PER_SECOND, '');
  const match = PREFIXED.exec(bare === 'Mil' ? 'M' : bare === 'Bil' ? 'G' : bare);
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

/** The measure that a column's name gives, as in `ifHCInOctets`, `rx (Mbit/s)`, `rxkB/s` or `bytes_per_second`. */
export function measureOfName(name: string): Measure {
  const spaced = name.slice(0, 1000).replace(/([a-z])(?=[A-Z][a-z]{2})/g, '$1 ');
  const words = spaced.split(/[^\p{L}/]+/u).map((word) => word.replace(/^[rt]x/i, ''));
  // A lone letter is a unit only in brackets: `link B` and `p95` have none.
  const said = words.filter((word) => word.length > 1 || name.includes(`(${word})`) || name.includes(`[${word}]`));
  const measures = [...said, IN_NAME.exec(spaced)?.[0] ?? ''].map(readMeasure).filter((measure) => measure?.unit);
  // In `bytes (kB)` the second is the more exact.
  const measure = measures.find((found) => found?.factor !== 1) ?? measures.at(0);
  const implied = /^network ?(in|out)$/i.test(name) ? 'bytes' : /bitrate/i.test(name) ? 'bits' : '';
  const { unit = null, factor = 1 } = measure ?? readMeasure(implied) ?? {};
  return { unit, factor, perSecond: measures.some((found) => found?.perSecond) || RATE_IN_NAME.test(spaced) };
}
