import { InputError, quoted } from './input-error.js';

/** What a link's counts count. */
export type Unit = 'packets' | 'bytes';

/** `unit` is null for a rate per slot, which is in the link's own unit. */
export interface Rate {
  amount: number;
  per: 'second' | 'slot';
  unit: Unit | null;
}

/** `unit` is null for a bare number, which is in the link's own unit; `seconds` are counted at capacity. */
export interface Size {
  amount: number;
  unit: Unit | 'seconds' | null;
}

export const SHORTEST_SLOT_MS = 0.01;
export const LONGEST_SLOT_MS = 86_400_000;

const MILLISECONDS: [RegExp, number][] = [
  [/^ns$/, 1e-6],
  [/^[uµμ]s$/, 1e-3],
  [/^ms$/, 1],
  [/^(s|secs?|seconds?)$/i, 1e3],
  [/^(m|mins?|minutes?)$/, 6e4],
  [/^(h|hrs?|hours?)$/i, 3.6e6],
  [/^(d|days?)$/i, 8.64e7],
];
/** Case tells bits from bytes, so `b` and `B` are matched exactly. */
const MEASURES: [RegExp, Unit, number][] = [
  [/^(b|[bB]its?)$/, 'bytes', 1 / 8],
  [/^(B|[bB]ytes?)$/, 'bytes', 1],
  [/^(p|pkts?|packets?)$/i, 'packets', 1],
];
const PREFIXES = 'kmgt';

function split(text: string): { amount: number; suffix: string } {
  const match = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/i.exec(text.trim());
  const amount = Number(match?.[1]);
  return match && Number.isFinite(amount) ? { amount, suffix: match[2] } : { amount: NaN, suffix: '?' };
}

function milliseconds(suffix: string): number | undefined {
  return MILLISECONDS.find(([pattern]) => pattern.test(suffix))?.[1];
}

/** The unit and multiplier of a suffix such as `Gbit`, `MiB` or `kpkt`. */
function measure(suffix: string): { unit: Unit; factor: number } | undefined {
  const [, prefix = '', binary, name = ''] = /^(?:([kmgt])(i)?)?(.*)$/i.exec(suffix) ?? [];
  const found = MEASURES.find(([pattern]) => pattern.test(name));
  const power = prefix ? PREFIXES.indexOf(prefix.toLowerCase()) + 1 : 0;
  return found && { unit: found[1], factor: found[2] * (binary ? 1024 : 1000) ** power };
}

/** A duration such as `10ms` or `5min`, in milliseconds. */
export function parseDuration(text: string): number {
  const { amount, suffix } = split(text);
  const factor = milliseconds(suffix);
  if (factor === undefined) throw new InputError(`${quoted(text)} is not a duration; write it like 10ms, 30s or 5min`);
  return Number((amount * factor).toPrecision(15));
}

/** A window or horizon: a bare number of slots from `least` to `most`, or a duration. */
export function parseSpan(text: string, least: number, most: number): number | { ms: number } {
  const { amount, suffix } = split(text);
  if (suffix === '' && Number.isInteger(amount) && amount >= least && amount <= most) return amount;
  if (amount > 0 && milliseconds(suffix) !== undefined) return { ms: parseDuration(text) };
  throw new InputError(`${quoted(text)} is not a whole number from ${least} to ${most}, or a duration like 30s or 7d`);
}

/** A slot width, in milliseconds. */
export function parseSlot(text: string): number {
  const slotMs = parseDuration(text);
  if (slotMs < SHORTEST_SLOT_MS || slotMs > LONGEST_SLOT_MS) {
    throw new InputError(`a slot of ${quoted(text)} is outside the range from 10us to 1d`);
  }
  return slotMs;
}

/** A positive rate such as `10Gbit/s`, `10Gbps`, `125MB/s`, `850kpps` or `4.5/slot`. */
export function parseRate(text: string): Rate {
  const { amount, suffix } = split(text);
  const [, name = '?', per] = /^(\w*) ?(ps|\/ ?s|\/ ?sec|\/ ?slot)$/i.exec(suffix) ?? ['', '?', ''];
  const perSlot = per.toLowerCase().endsWith('slot');
  const found = perSlot && name === '' ? { unit: null, factor: 1 } : measure(name);
  if (!found) {
    throw new InputError(`${quoted(text)} is not a rate; write it like 10Gbit/s, 125MB/s, 850kpps or 4.5/slot`);
  }
  if (amount === 0) throw new InputError(`the rate ${quoted(text)} must be above zero`);
  return { amount: amount * found.factor, per: perSlot ? 'slot' : 'second', unit: found.unit };
}

/** An amount of traffic such as `12MB`, `12MiB`, `2000pkt`, `5ms` or a bare number. */
export function parseSize(text: string): Size {
  const { amount, suffix } = split(text);
  if (suffix === '') return { amount, unit: null };
  // A lone `m` is more likely a slip for megabytes than a buffer of minutes.
  const time = suffix === 'm' ? undefined : milliseconds(suffix);
  if (time !== undefined) return { amount: (amount * time) / 1000, unit: 'seconds' };
  const found = measure(suffix);
  if (!found) {
    throw new InputError(`${quoted(text)} is not a size; write it like 12MB, 12MiB, 2000pkt, 5ms or a bare number`);
  }
  return { amount: amount * found.factor, unit: found.unit };
}

const LARGEST_OVERHEAD = 1000;

/** The bytes that a packet takes of a capacity beyond those counted, such as `20B`. */
export function parseOverhead(text: string): number {
  const { amount, suffix } = split(text);
  if (/^(B|bytes?)?$/.test(suffix) && amount <= LARGEST_OVERHEAD) return amount;
  throw new InputError(`${quoted(text)} is not an overhead; write it like 20B, from 0B to ${LARGEST_OVERHEAD}B`);
}

export function ratePerSlot(rate: Rate, slotSeconds: number): number {
  return rate.per === 'slot' ? rate.amount : rate.amount * slotSeconds;
}

/** A wait that is accepted, in milliseconds. */
export function parseDelay(text: string): number {
  const ms = parseDuration(text);
  if (ms >= 0.001 && ms <= LONGEST_SLOT_MS) return ms;
  throw new InputError(`a delay of ${quoted(text)} is outside the range from 1us to 1d`);
}

const SUFFIXES = { packets: 'pkt', bytes: 'B', seconds: 's' };

/** Exactly, as {@link parseSize} reads it. */
export function sizeText({ amount, unit }: Size): string {
  return `${amount}${unit ? SUFFIXES[unit] : ''}`;
}

/** Exactly, as {@link parseRate} reads it. */
export function rateText(rate: Rate): string {
  return `${sizeText(rate)}/${rate.per === 'slot' ? 'slot' : 's'}`;
}
