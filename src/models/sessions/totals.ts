import { compoundPoisson } from '../../numeric/compound-poisson.js';
import { normalQuantile, normalTail } from '../../numeric/normal.js';
import { skewedScore } from '../../numeric/saddlepoint.js';
import type { Score, Totals } from '../../queue/crossing.js';
import type { Activity } from './activity.js';

/** The excess spans this many lattice cells, so that 1, 2, 3, 4 or 6 equal sessions make it up exactly. */
const CELLS = 12;
/** A cell is no finer than this share of the total's deviation, which bounds the number of long sessions. */
const FINEST_CELL = 1 / 5;
/** Nor does it hold fewer packets than this, which bounds the cells that their noise spans. */
const FEWEST_PACKETS = 0.25;
/** An overlap of this many cells or more is long. */
const LONG = 3;
/** Below this share of the chance of any long session, what the listed sums leave over is rounding error. */
const LEAST_LEFT_OVER = 1e-10;
/** A part of a sum that is smaller than this share of it is left out. */
const LEAST_PART = 1e-4;

/** A centred sum of packets, by its cumulants. */
interface Spread {
  variance: number;
  third: number;
}

/**
 * The packets in a stretch. A few long sessions can make up an excess alone, which gives the power-law tail and defeats
 * a saddlepoint. So overlaps that are long beside the excess are summed on a lattice, and only the rest goes by its
 * saddlepoint. Where none can be long a score takes constant time, and otherwise some hundreds of operations.
 */
export function sessionTotals(activity: Activity, packetRate: number, scale: number): Totals {
  const variance = (slots: number, longest = slots): number =>
    packetRate * (activity.mean * slots + packetRate * activity.overlapMoment(2, slots, longest));

  function scoreValue(slots: number, excess: number): number {
    const packets = Math.max(excess / CELLS, FINEST_CELL * Math.sqrt(variance(slots)), FEWEST_PACKETS);
    const cell = packets / packetRate;
    const short = shortSessions(activity, packetRate, slots, cell);
    if ((LONG - 1) * cell >= slots) return skewedScore(excess, short.variance, short.third);

    const beyond = (cells: number): number => activity.overlapBeyond(cells * cell, slots) / cell;
    const threshold = excess / packets + LONG * beyond(LONG - 1) - (LONG - 1) * beyond(LONG);
    const below = Math.floor(threshold);
    const reach = Math.ceil((3 * Math.sqrt(short.variance + below * packets)) / packets);
    const { chances, leftOver } = longSessions(beyond, below + 1 + reach);

    // The tail at the lattice points on either side of the threshold. The long sessions' packets add Poisson noise.
    const restTail = (cells: number): number => {
      const noise = Math.max(0, cells) * packets;
      return normalTail(skewedScore((below - cells) * packets, short.variance + noise, short.third + noise));
    };
    let atBelow = leftOver;
    let atAbove = leftOver;
    // With fewer long sessions the rest has more to make up, and is soon too unlikely to count.
    for (
      let cells = chances.length - 1, nearer = restTail(cells);
      cells >= 0 && nearer > LEAST_PART * atAbove;
      cells--
    ) {
      const further = restTail(cells - 1);
      atBelow += chances[cells] * nearer;
      atAbove += chances[cells] * further;
      nearer = further;
    }
    const lower = scoreOf(atBelow);
    return lower + (threshold - below) * (scoreOf(atAbove) - lower);
  }

  /**
   * The score's own slope jumps wherever one more session is needed, so the lightness is estimated: by how far the
   * score lags a Gaussian one, and at least that of one session's power law.
   */
  function score(slots: number, work: number): Score {
    const excess = work / scale;
    const value = scoreValue(slots, excess);
    const lag = (value * Math.sqrt(variance(slots, excess / packetRate))) / excess;
    return { value, lightness: Math.max(lag, activity.shape / (value * value + 6)) };
  }

  return { variance: (slots) => scale * scale * variance(slots), score };
}

function scoreOf(tail: number): number {
  return -normalQuantile(Math.min(Math.max(tail, 1e-300), 1 - 1e-9));
}

/** An overlap is short up to the cell before the first long one, and less and less often across that cell. */
function shortSessions(activity: Activity, packetRate: number, slots: number, cell: number): Spread {
  const cut = (LONG - 1) * cell;
  const beyondCut = activity.overlapBeyond(cut, slots);
  const long = (beyondCut - activity.overlapBeyond(cut + cell, slots)) / cell;
  const first = activity.mean * slots - beyondCut - cut * long;
  const second = activity.overlapMoment(2, slots, cut) - cut * (2 * beyondCut + cut * long);
  const third = activity.overlapMoment(3, slots, cut) - cut * cut * (3 * beyondCut + cut * long);
  const mean = packetRate * Math.max(first, activity.mean * slots * Number.EPSILON);
  const spread = packetRate * packetRate * Math.max(0, second);
  return {
    variance: mean + spread,
    third: mean + 3 * spread + packetRate * packetRate * packetRate * Math.max(0, third),
  };
}

/** The long overlaps' sum, up to `largest` cells. Each is shared between two cells, so that its mean is kept. */
function longSessions(beyond: (cells: number) => number, largest: number): { chances: number[]; leftOver: number } {
  const jumps = new Array<number>(LONG).fill(0);
  let edge = beyond(LONG);
  const expected = beyond(LONG - 1) - edge;
  let atLeast = expected;
  for (let cells = LONG; cells <= largest && atLeast > 0; cells++) {
    const next = beyond(cells + 1);
    jumps.push(Math.max(0, atLeast - (edge - next)));
    atLeast = edge - next;
    edge = next;
  }
  const chances = compoundPoisson(jumps, expected, largest);
  const any = -Math.expm1(-expected);
  const leftOver = any - sumFrom(chances, 1);
  if (leftOver > LEAST_LEFT_OVER * any) return { chances, leftOver };
  return { chances, leftOver: atLeast + sumFrom(compoundPoisson(jumps, expected, 2 * largest), largest + 1) };
}

function sumFrom(values: number[], first: number): number {
  let sum = 0;
  for (let index = first; index < values.length; index++) sum += values[index];
  return sum;
}
