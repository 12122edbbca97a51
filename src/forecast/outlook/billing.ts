/** The 95th percentile of five-minute mean rates, by which transit is billed, from a sketch of each recent day. */
import { appendCodes, decodeRate, encodeRate } from './rate-codes.js';

const SAMPLE_MS = 300_000;
const DAY_MS = 86_400_000;
/** Enough for all of last month until this one ends. */
const DAYS = 62;
const SHARE_ABOVE = 0.05;
/** A day keeps the rates that these shares of its samples reach. They are closest where the percentile tends to lie. */
const SHARES = [0, 1, 2, 3.5, 5, 7, 9, 12, 15, 20, 25, 32, 40, 50, 65, 80, 100].map((percent) => percent / 100);
/** A day's sample count, then a rate for each share. */
const DAY_LENGTH = 1 + SHARES.length;

export interface Billing {
  /** Whole UTC days, oldest first, up to before day number `endDay`. */
  days: Uint16Array;
  endDay: number;
  /** The samples so far of day number `day`. */
  day: number;
  samples: Uint16Array;
  /** The five minutes under way: their number, and the total and count of their slots' rates. */
  open: { sample: number; total: number; slots: number };
}

export const NO_BILLING: Billing = {
  days: new Uint16Array(),
  endDay: 0,
  day: 0,
  samples: new Uint16Array(),
  open: { sample: 0, total: 0, slots: 0 },
};

function sketch(samples: number[]): number[] {
  const falling = samples.toSorted((one, other) => other - one);
  return [samples.length, ...SHARES.map((share) => falling[Math.round(share * (samples.length - 1))])];
}

/** Moves the samples into the whole days, if their day is over at `time`. */
export function closeDay(billing: Billing, time: number): Billing {
  const { day, endDay, open } = billing;
  const today = Math.floor(time / DAY_MS);
  if (today <= day) return billing;
  const samples = [...billing.samples, ...(open.slots > 0 ? [encodeRate(open.total / open.slots)] : [])];
  if (samples.length === 0) return { ...billing, day: today };
  const days = appendCodes(billing.days, (day - endDay) * DAY_LENGTH, sketch(samples), DAYS * DAY_LENGTH);
  return { ...NO_BILLING, days, endDay: day + 1, day: today };
}

function measuredTotal(counts: Float64Array, first: number, end: number): { total: number; slots: number } {
  let total = 0;
  let slots = 0;
  for (let slot = first; slot < end; slot++) {
    if (Number.isNaN(counts[slot])) continue;
    total += counts[slot];
    slots++;
  }
  return { total, slots };
}

/** Adds slots that begin within one day, the first at `start`. A slot longer than five minutes is one sample. */
export function addToBilling(before: Billing, counts: Float64Array, start: number, slotMs: number): Billing {
  const billing = closeDay(before, start);
  const added: number[] = [];
  let { sample, total, slots } = billing.open;
  const sampleOf = (slot: number): number => Math.floor((start + slot * slotMs) / SAMPLE_MS);
  const lastSample = sampleOf(counts.length - 1);
  for (let first = 0, end = 0; first < counts.length; first = end) {
    const now = sampleOf(first);
    if (now === lastSample) end = counts.length;
    else while (sampleOf(end) === now) end++;
    const measured = measuredTotal(counts, first, end);
    if (measured.slots === 0) continue;
    if (now !== sample) {
      if (slots > 0) added.push(encodeRate(total / slots));
      [sample, total, slots] = [now, 0, 0];
    }
    total += (1000 * measured.total) / slotMs;
    slots += measured.slots;
  }
  const samples = added.length > 0 ? appendCodes(billing.samples, 0, added, DAY_MS / SAMPLE_MS) : billing.samples;
  return { ...billing, samples, open: { sample, total, slots } };
}

/** The share of a day's samples above the rate with this code. */
function shareAbove(rates: Uint16Array, code: number): number {
  const below = rates.findIndex((rate) => rate <= code);
  if (below <= 0) return below === 0 ? 0 : 1;
  const across = (rates[below - 1] - code) / (rates[below - 1] - rates[below]);
  return SHARES[below - 1] + across * (SHARES[below] - SHARES[below - 1]);
}

/** Per second, and how many days of samples it rests on. */
export interface Percentile {
  rate: number;
  days: number;
}

/** Over the whole days from the time `from` to before `to`; null with none. */
export function percentileOfDays({ days: codes, endDay }: Billing, from: number, to: number): Percentile | null {
  const days = Array.from({ length: codes.length / DAY_LENGTH }, (_, age) => ({
    start: (endDay - 1 - age) * DAY_MS,
    samples: codes[codes.length - (age + 1) * DAY_LENGTH],
    rates: codes.subarray(codes.length - (age + 1) * DAY_LENGTH + 1, codes.length - age * DAY_LENGTH),
  })).filter(({ start, samples }) => start >= from && start < to && samples <= DAY_MS / SAMPLE_MS);
  if (days.length === 0) return null;
  const allowed = SHARE_ABOVE * days.reduce((sum, { samples }) => sum + samples, 0);
  let [low, high] = [-1, Math.max(...days.map(({ rates }) => rates[0]))];
  while (high - low > 1) {
    const code = Math.floor((low + high) / 2);
    if (days.reduce((sum, { samples, rates }) => sum + samples * shareAbove(rates, code), 0) > allowed) low = code;
    else high = code;
  }
  return { rate: decodeRate(high), days: days.length };
}

/** Per second, over the whole days among the 30 before `time`; null with none. */
export function percentile95(billing: Billing, time: number): number | null {
  const today = Math.floor(time / DAY_MS) * DAY_MS;
  return percentileOfDays(closeDay(billing, time), today - 30 * DAY_MS, Infinity)?.rate ?? null;
}

/** Exactly, of the slots from `start` on that begin from `from` to before `to`: the highest sample once 5% are left out. */
export function percentileOfSlots(
  { counts, start, slotMs }: { counts: Float64Array; start: number; slotMs: number },
  from: number,
  to: number,
): Percentile | null {
  const slotAt = (time: number): number =>
    Math.min(Math.max(Math.ceil((time - start) / slotMs - 1e-6), 0), counts.length);
  const [rates, days] = [[] as number[], new Set<number>()];
  for (let first = slotAt(from), end: number; first < slotAt(to); first = end) {
    const time = start + first * slotMs;
    end = Math.max(slotAt((Math.floor(time / SAMPLE_MS) + 1) * SAMPLE_MS), first + 1);
    const { total, slots } = measuredTotal(counts, first, end);
    if (slots === 0) continue;
    rates.push((1000 * total) / slots / slotMs);
    days.add(Math.floor(time / DAY_MS));
  }
  rates.sort((one, other) => other - one);
  return rates.length > 0 ? { rate: rates[Math.floor(SHARE_ABOVE * rates.length)], days: days.size } : null;
}
