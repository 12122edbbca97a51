import type { Reading } from './table.js';

export interface Spacing {
  /** The usual time between rows. */
  stepMs: number;
  /** Whether most rows are a whole number of steps apart, as polls are and packets are not. */
  even: boolean;
  /** Whether most times come more than once. */
  repeats: boolean;
}

const average = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The roundest number within `tolerance` of `value`. */
function roundest(value: number, tolerance: number): number {
  const candidates = [1, 2, 3, 4, 5, 6, 7, 8].map((digits) => Number(value.toPrecision(digits)));
  return candidates.find((candidate) => Math.abs(candidate - value) <= tolerance) ?? value;
}

/** The spacing of rows in time order, despite gaps and jitter; null with fewer than two different times. */
export function findSpacing(rows: Reading[]): Spacing | null {
  const differences = rows.slice(1).map(({ time }, at) => time - rows[at].time);
  const steps = differences.filter((step) => step > 0).sort((a, b) => a - b);
  if (steps.length === 0) return null;
  // Gaps only lengthen steps, so the usual one is sought from the short end.
  const short = steps.filter((step) => step < 1.5 * steps[steps.length >> 2]);
  const median = short[short.length >> 1];
  const single = steps.filter((step) => Math.abs(step / median - 1) < 0.4);
  const mean = average(single);
  const error = average(single.map((step) => Math.abs(step - mean))) / Math.sqrt(single.length);
  const whole = steps.filter((step) => step > mean / 2 && Math.abs(step / mean - Math.round(step / mean)) <= 0.25);
  const repeated = differences.filter((step, at) => step === 0 && differences[at - 1] !== 0).length;
  return {
    stepMs: roundest(mean, 4 * error + 1e-7 * mean),
    even: whole.length >= 0.75 * steps.length && single.length >= 0.4 * steps.length,
    repeats: repeated > 0.6 * (steps.length + 1),
  };
}
