import { normalDensity, normalTail } from '../numeric/normal.js';
import type { QueueAnswer } from './answer.js';

/** What the queue needs to know about the total traffic in a stretch of slots. */
export interface Totals {
  /** Of the total over `slots`, which is at least 1 and need not be whole. */
  variance: (slots: number) => number;
  /** The standard normal value that is exceeded as often as the total exceeds its mean by `excess`. */
  score: (slots: number, excess: number) => number;
}

/** Stretches in slots: every length at first, then a geometric ladder that thins out slowly, up to 1e60. */
const STRETCHES = [1];
for (let slots = 1; slots < 1e60; STRETCHES.push(slots)) {
  slots = Math.max(slots + 1, Math.round(slots * Math.max(1.4, slots ** 0.02)));
}

/** Stretches are left out once they are this many powers of e less likely to overflow than the worst. */
const NEGLIGIBLE = 7;
/** Beyond this score a normal tail underflows. */
const LARGEST_SCORE = 37;
/** Sampled whenever it has moved by this much over the level, Brownian motion crosses at Pickands's exact rate. */
const CLUMP_SPACING = 0.78;
/** What sampling once a slot adds to that spacing, in one slot's movements (after Siegmund 1979). */
const SLOT_SPACING = 0.55;
/** Smoother motion crosses more often than that spacing says: by this share of H - 1/2, set against simulated fGn. */
const MEMORY_GAIN = 0.7;

export function gaussianTotals(variance: Totals['variance']): Totals {
  return { variance, score: (slots, excess) => excess / Math.sqrt(variance(slots)) };
}

/**
 * The queue overflows when, for some stretch of past slots, the total exceeds the buffer and what was served. As
 * the stretch grows, its standardised total is a process that must cross a curve of scores. The lowest score alone
 * gives the maximum-variance estimate; counting the crossings, as Rice's formula does, adds the prefactor.
 * `spare` is capacity less the mean, and is positive. A tail costs some tens of scores, and the mean about 15 tails.
 */
export function crossingQueue(method: string, totals: Totals, spare: number): QueueAnswer {
  const tail = (buffer: number): number => crossingProbability(totals, scoresFor(totals, spare, buffer));
  let mean: number | undefined;
  return {
    method,
    tail,
    get mean() {
      return (mean ??= areaUnder(tail, Math.sqrt(totals.variance(1)) / 50));
    },
  };
}

function ceilingOver(lowest: number): number {
  return Math.sqrt(lowest * lowest + 2 * NEGLIGIBLE);
}

function scoresFor(totals: Totals, spare: number, buffer: number): number[] {
  const scores: number[] = [];
  let lowest = Infinity;
  for (const slots of STRETCHES) {
    const score = totals.score(slots, buffer + spare * slots);
    scores.push(score);
    lowest = Math.min(lowest, score);
    if (score > ceilingOver(lowest)) break;
  }
  return scores;
}

function crossingProbability(totals: Totals, scores: number[]): number {
  const lowest = Math.min(...scores);
  if (!(lowest < LARGEST_SCORE)) return 0;
  const ceiling = ceilingOver(lowest);
  let before = pointAt(Math.min(scores[0], ceiling), ceiling);
  let crossings = before.exceedance;
  for (let index = 1; index < scores.length; index++) {
    if (Math.min(scores[index - 1], scores[index]) >= ceiling) continue;
    const after = pointAt(Math.min(scores[index], ceiling), ceiling);
    const [from, to] = [STRETCHES[index - 1], STRETCHES[index]];
    const wander = wanderPerLogSlot(totals, from, Math.min(before.score, after.score)) * Math.log(to / from);
    const forced = Math.max(0, after.exceedance - before.exceedance);
    crossings += forced + ((before.hazard + after.hazard) / 2) * meanExcess(wander, after.score - before.score);
    before = after;
  }
  return -Math.expm1(-crossings);
}

/** The hazard is measured from the ceiling, so that a stretch fades out and the tail has no steps. */
function pointAt(score: number, ceiling: number): { score: number; exceedance: number; hazard: number } {
  const above = normalTail(score);
  const hazard = (normalDensity(score) - normalDensity(ceiling)) / (1 - above);
  return { score, exceedance: -Math.log1p(-above), hazard };
}

/** How far, on average, a centred normal variable exceeds the size of `slope`. */
function meanExcess(deviation: number, slope: number): number {
  const ratio = Math.abs(slope) / deviation;
  return ratio < 8 ? deviation * (normalDensity(ratio) - ratio * normalTail(ratio)) : 0;
}

/** The speed of the standardised total near `slots`, measured over the step that separates crossings of `score`. */
function wanderPerLogSlot({ variance }: Totals, slots: number, score: number): number {
  const deviation = Math.sqrt(variance(slots));
  const distance = (step: number): number => {
    const later = Math.sqrt(variance(slots + step));
    return Math.sqrt(Math.max(0, variance(step) - (later - deviation) ** 2) / (deviation * later));
  };
  const level = Math.hypot(score, 1.6);
  const wanted = CLUMP_SPACING / level + (SLOT_SPACING * Math.sqrt(variance(1))) / deviation;
  const longest = 2 * slots;
  let step = Math.max(1, slots * wanted * wanted);
  for (let round = 0; round < 2; round++) {
    step = Math.max(1, Math.min(longest, step) * (wanted / distance(Math.min(longest, step))) ** 1.5);
  }
  step = Math.min(longest, step);
  const moved = distance(step) * level;
  // The chance of having left the clump saturates: this is 2Φ(moved / 2) - 1, over its slope at zero.
  const left = moved / Math.cbrt(1 + (moved * moved * moved) / 27);
  const logStep = Math.log1p(step / slots);
  const hurst = Math.log(Math.sqrt(variance(slots + step)) / deviation) / logStep;
  return (left / level / logStep) * (1 + MEMORY_GAIN * Math.max(0, hurst - 0.5));
}

/** The trapezoid rule in log(buffer), from a buffer so small that the tail is flat below it. */
function areaUnder(tail: (buffer: number) => number, smallest: number): number {
  let term = smallest * tail(smallest);
  let area = term / (1 - 1 / Math.E);
  for (let buffer = smallest * Math.E; term > 0; buffer *= Math.E) {
    const next = buffer * tail(buffer);
    area += next;
    // A power-law tail leaves a geometric series.
    if (next < term && next < area / 100) return area + (next * next) / (term - next);
    term = next;
  }
  return area;
}
