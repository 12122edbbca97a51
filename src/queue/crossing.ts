import { normalDensity, normalTail } from '../numeric/normal.js';
import { lazyAnswer, type Effort, type QueueAnswer } from './answer.js';

/** How unlikely an excess over the mean is. */
export interface Score {
  /** The standard normal value that is exceeded as often. */
  value: number;
  /** The power of the excess that `value` grows as: 1 for a Gaussian total, nearer 0 for a heavier tail. */
  lightness: number;
}

/** What the queue needs to know about the total traffic in a stretch of slots. */
export interface Totals {
  /** Of the total over `slots`, which is at least 1 and need not be whole. */
  variance: (slots: number) => number;
  score: (slots: number, excess: number) => Score;
}

interface Point {
  score: number;
  /** Minus the logarithm of the chance of staying below the score. */
  exceedance: number;
  hazard: number;
  lightness: number;
}

/** The stretches at which scores are taken. */
interface Ladder {
  /** In slots: every length at first, then geometric steps that lengthen slowly, up to 1e60. */
  stretches: number[];
  /** Stretches are left out once they are this many powers of e less likely to overflow than the worst. */
  negligible: number;
}

function ladderOf(ratio: number, thinning: number, negligible: number): Ladder {
  const stretches = [1];
  for (let slots = 1; slots < 1e60; stretches.push(slots)) {
    slots = Math.max(slots + 1, Math.round(slots * Math.max(ratio, slots ** thinning)));
  }
  return { stretches, negligible };
}

const FINE = ladderOf(1.4, 0.02, 7);
const COARSE = ladderOf(2.3, 0.05, 5);
/** The search for the stretches that matter takes this many at a stride. */
const STRIDE = 3;

/** Beyond this score a normal tail underflows. */
const LARGEST_SCORE = 37;
/** Sampled whenever it has moved by this much over the level, Brownian motion crosses at Pickands's exact rate. */
const CLUMP_SPACING = 0.78;
/** What sampling once a slot adds to that spacing, in one slot's movements (after Siegmund 1979). */
const SLOT_SPACING = 0.55;
/** A low score is still crossed at a positive rate: that of a score this high, set against Brownian motion. */
const LEAST_LEVEL = 1.6;
/** Smoother motion crosses more often than that spacing says: by this share of H - 1/2, set against simulated fGn. */
const MEMORY_GAIN = 0.7;

export function gaussianTotals(variance: Totals['variance']): Totals {
  return { variance, score: (slots, excess) => ({ value: excess / Math.sqrt(variance(slots)), lightness: 1 }) };
}

/**
 * The queue overflows when, for some stretch of past slots, the total exceeds the buffer and what was served. As
 * the stretch grows, its standardised total is a process that must cross a curve of scores. The lowest score alone
 * gives the maximum-variance estimate; counting the crossings, as Rice's formula does, adds the prefactor.
 * `spare` is capacity less the mean, and is positive. A tail costs some tens of scores, and the mean about 15 tails.
 */
export function crossingQueue(method: string, totals: Totals, spare: number, effort: Effort = 'best'): QueueAnswer {
  const ladder = effort === 'coarse' ? COARSE : FINE;
  const tail = (buffer: number): number => crossingProbability(totals, ladder, spare, buffer);
  const step = effort === 'best' ? 1 : 1.7;
  return lazyAnswer(method, () => areaUnder(tail, Math.sqrt(totals.variance(1)) / 20, step), tail);
}

function ceilingOver(lowest: number, { negligible }: Ladder): number {
  return Math.sqrt(lowest * lowest + 2 * negligible);
}

/** The scores of successive stretches from `first` on, which take in all that are under the ceiling. */
function scoresFor(totals: Totals, ladder: Ladder, spare: number, buffer: number): { first: number; scores: Score[] } {
  const { stretches } = ladder;
  const scoreAt = (index: number): Score => totals.score(stretches[index], buffer + spare * stretches[index]);
  // Short stretches cannot fill a large buffer. Their scores fall steeply, and are passed over in strides.
  let first = 0;
  const scores = [scoreAt(0)];
  let ahead = scoreAt(STRIDE);
  while (first + 2 * STRIDE < stretches.length && ahead.value < scores[0].value) {
    const further = scoreAt(first + 2 * STRIDE);
    if (!(ahead.value > ceilingOver(further.value, ladder))) break;
    [first, scores[0], ahead] = [first + STRIDE, ahead, further];
  }
  let lowest = scores[0].value;
  for (let index = first + 1; index < stretches.length; index++) {
    const score = index === first + STRIDE ? ahead : scoreAt(index);
    scores.push(score);
    lowest = Math.min(lowest, score.value);
    if (score.value > ceilingOver(lowest, ladder)) break;
  }
  return { first, scores };
}

function crossingProbability(totals: Totals, ladder: Ladder, spare: number, buffer: number): number {
  const { first, scores } = scoresFor(totals, ladder, spare, buffer);
  const lowest = scores.reduce((least, { value }) => Math.min(least, value), Infinity);
  if (!(lowest < LARGEST_SCORE)) return 0;
  const ceiling = ceilingOver(lowest, ladder);
  const slotDeviation = Math.sqrt(totals.variance(1));
  let before = pointAt(scores[0], ceiling);
  let crossings = before.exceedance;
  for (let index = 1; index < scores.length; index++) {
    if (Math.min(scores[index - 1].value, scores[index].value) >= ceiling) continue;
    const after = pointAt(scores[index], ceiling);
    const from = ladder.stretches[first + index - 1];
    const level = levelOf(Math.min(before.score, after.score));
    const speed = slowed(
      gaussianSpeed(totals, from, level, slotDeviation),
      level,
      (before.lightness + after.lightness) / 2,
    );
    const chance = meanExcess(speed * Math.log(ladder.stretches[first + index] / from), after.score - before.score);
    // A falling curve forces crossings, and the wandering of the total adds more.
    crossings += Math.max(0, after.exceedance - before.exceedance) + ((before.hazard + after.hazard) / 2) * chance;
    before = after;
  }
  return -Math.expm1(-crossings);
}

/** The hazard is measured from the ceiling, so that a stretch fades out and the tail has no steps. */
function pointAt({ value, lightness }: Score, ceiling: number): Point {
  const score = Math.min(value, ceiling);
  const above = normalTail(score);
  return {
    score,
    exceedance: -Math.log1p(-above),
    hazard: (normalDensity(score) - normalDensity(ceiling)) / (1 - above),
    lightness: Math.min(1, lightness),
  };
}

function levelOf(score: number): number {
  return Math.sqrt(score * score + LEAST_LEVEL * LEAST_LEVEL);
}

/**
 * A heavy-tailed total overflows by a few large jumps, which small movements do not undo. The square root is set
 * against simulation. The bound is Beneš's formula for independent jumps, and leaves Gaussian totals alone.
 */
function slowed(speed: number, level: number, lightness: number): number {
  const bound = (Math.sqrt(Math.PI / 2) * level * lightness) / (1 - (lightness * lightness) ** 2);
  return Math.min(speed * Math.sqrt(lightness), bound);
}

/** How far, on average, a centred normal variable exceeds the size of `slope`. */
function meanExcess(deviation: number, slope: number): number {
  const ratio = Math.abs(slope) / deviation;
  return ratio < 8 ? deviation * (normalDensity(ratio) - ratio * normalTail(ratio)) : 0;
}

/** Of the standardised total against log(slots), measured over the step that separates crossings of `level`. */
function gaussianSpeed({ variance }: Totals, slots: number, level: number, slotDeviation: number): number {
  const deviation = Math.sqrt(variance(slots));
  const wanted = CLUMP_SPACING / level + (SLOT_SPACING * slotDeviation) / deviation;
  let step = 0;
  let later = 0;
  let distance = 0;
  for (let round = 0, next = slots * wanted * wanted; round < 3; round++) {
    const bounded = Math.max(1, Math.min(2 * slots, next));
    if (bounded === step) break;
    step = bounded;
    later = Math.sqrt(variance(slots + step));
    distance = Math.sqrt(Math.max(0, variance(step) - (later - deviation) * (later - deviation)) / (deviation * later));
    next = step * (wanted / distance) * Math.sqrt(wanted / distance);
  }
  const moved = distance * level;
  // The chance of having left the clump saturates: this is 2Φ(moved / 2) - 1, over its slope at zero.
  const left = moved / Math.cbrt(1 + (moved * moved * moved) / 27);
  const logStep = Math.log1p(step / slots);
  const hurst = Math.log(later / deviation) / logStep;
  return (left / level / logStep) * (1 + MEMORY_GAIN * Math.max(0, hurst - 0.5));
}

/** The trapezoid rule with this `step` in log(buffer), from a buffer so small that the tail is flat below it. */
function areaUnder(tail: (buffer: number) => number, smallest: number, step: number): number {
  const ratio = Math.exp(step);
  let term = step * smallest * tail(smallest);
  let area = term / (1 - 1 / ratio);
  for (let buffer = smallest * ratio; term > 0; buffer *= ratio) {
    const next = step * buffer * tail(buffer);
    area += next;
    // A power-law tail leaves a geometric series.
    if (next < term && next < area / 100) return area + (next * next) / (term - next);
    term = next;
  }
  return area;
}
