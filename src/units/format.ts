import type { Unit } from './quantity.js';

const PREFIXES = ['', 'k', 'M', 'G', 'T', 'P'];
const TIMES: [string, number][] = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
  ['ms', 1e-3],
  ['µs', 1e-6],
];

/** Three significant digits, in exponent form where that is shorter to read. */
export function formatNumber(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e9);
  return plain ? String(rounded) : rounded.toExponential();
}

function prefixed(value: number, name: string): string {
  const thousands = Math.floor(Math.log10(Math.abs(Number(value.toPrecision(3)))) / 3);
  const power = Math.min(Math.max(thousands, 0), PREFIXES.length - 1);
  return `${formatNumber(value / 1000 ** power)} ${PREFIXES[power]}${name}`;
}

/** A rate in the link's unit per second, as operators say it: `1.5 Gbit/s`, `850 kpps`. */
export function formatRate(perSecond: number, unit: Unit): string {
  return unit === 'bytes' ? prefixed(8 * perSecond, 'bit/s') : prefixed(perSecond, 'pps');
}

/** Up to the three digits that are printed, so that a figure which is enough still is as it is read. */
function roundedUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 2);
  return value > 0 ? Math.ceil(value / step - 1e-9) * step : value;
}

export function formatAdvisedRate(perSecond: number, unit: Unit): string {
  return formatRate(unit === 'bytes' ? roundedUp(8 * perSecond) / 8 : roundedUp(perSecond), unit);
}

export function formatAdvisedSize(amount: number, unit: Unit): string {
  return formatSize(roundedUp(amount), unit);
}

export function formatSize(amount: number, unit: Unit): string {
  return prefixed(amount, unit === 'bytes' ? 'B' : 'pkt');
}

export function formatDuration(seconds: number): string {
  const [name, length] = TIMES.find(([, length]) => seconds >= length) ?? ['s', 1];
  return `${formatNumber(seconds / length)} ${name}`;
}

export function formatPercent(share: number): string {
  return `${Number((100 * share).toFixed(1))}%`;
}

/** A share that may be tiny, as a percentage: two significant digits, or three from 10% up. */
export function formatShare(share: number): string {
  if (share > 0 && share < 1e-5) return share < 1e-6 ? 'under 0.0001%' : `${Number((100 * share).toPrecision(2))}%`;
  return `${formatNumber(Number((100 * share).toPrecision(share < 0.1 ? 2 : 3)))}%`;
}

/** Two significant digits, which is all that an estimate has. */
export function roughly(value: number): number {
  return Number(value.toPrecision(2));
}

export function roughRate(perSecond: number, unit: Unit): string {
  return formatRate(unit === 'bytes' ? roughly(8 * perSecond) / 8 : roughly(perSecond), unit);
}

/** An estimate, or only "under" the `floor` where it is too small for its digits to mean anything. */
export function formatEstimate(value: number, floor: number, format: (value: number) => string = formatNumber): string {
  return value < floor ? `under ${format(floor)}` : format(roughly(value));
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
