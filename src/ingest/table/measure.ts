import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';

/** How a value becomes packets or bytes. */
export interface Measure {
  unit: Unit | null;
  factor: number;
  perSecond: boolean;
}

const PREFIXED =
  /^(?:(kilo|mega|giga|tera|[kmgt])(i)?)?(bits?|bytes?|octets?|b|(?<=.)o|packets?|pkts?|pck|frames?|p|pk)?$/i;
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
  // A lone `m` is milli, `ps` is no rate, and `Pk` is packets only in a rate.
  if (!match || bare === '' || bare === 'm' || /pk$/i.test(text)) return null;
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

const SCALES = ['', 'k', 'M', 'G', 'T'].flatMap((prefix) => [prefix, `${prefix.toUpperCase()}i`]);

/** The usual spelling of a measure, such as `KiB/s`. */
export function formatMeasure({ unit, factor, perSecond }: Measure): string {
  const names = unit === 'packets' ? ['packets'] : ['bytes', 'bit', 'B'];
  const spellings = names.flatMap((name) => (name === 'bytes' ? [name] : SCALES.map((scale) => scale + name)));
  const spans: [string, number][] = perSecond
    ? [
        ['/s', 1],
        ['/min', 60],
        ['/h', 3600],
      ]
    : [['', 1]];
  for (const [span, seconds] of spans) {
    const found = spellings.find((text) => Math.abs((readMeasure(text)?.factor ?? 0) / seconds / factor - 1) < 1e-9);
    if (found) return found + span;
  }
  return `units of ${factor} ${names[0]}`;
}
