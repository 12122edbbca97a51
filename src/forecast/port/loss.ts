/** The share of offered traffic that a finite buffer drops. */
import { evaluate } from '../../queue/evaluate.js';
import type { Blend } from '../blend.js';
import { newest } from '../candidates/level.js';
import { meanOver, type Scenario } from '../candidates/scenarios.js';
import type { RunningMean } from '../scoring/track-record.js';
import { average } from '../weighted.js';
import { fitLossCurve, lossOnCurve, type LossCurve } from './loss-curve.js';
import type { Observation } from './observe.js';
import type { PortTraffic } from './offered.js';
import { jointTotals, stretchesOf, whereCapacity, type Port } from './port.js';

/** Capacity is per slot. */
export interface FiniteQueue {
  capacity: number;
  buffer: number;
  horizon: number;
  target: number;
}

/** Gives the share lost of some measured slots, each times `scale`. `curve` is there where it was learned from drops. */
export interface LossModel {
  lossOf: (slots: Float64Array, scale: number) => number;
  curve: LossCurve | null;
}

/** A capacity this many times the present one is too far from the loads seen for the curve to speak of it. */
const MOST_GROWTH = 16;

function replayedLoss(
  slots: Float64Array,
  { capacity, buffer }: Pick<FiniteQueue, 'capacity' | 'buffer'>,
  scale = 1,
): number {
  return evaluate({ slots, scale }, { service: capacity, buffer, finite: true }).loss || 0;
}

/** What was lost of the slots from `from` to before `to`: as counted, or else as a replay has it. */
export function realisedLoss(
  { offered, lost }: Pick<PortTraffic, 'offered' | 'lost'>,
  from: number,
  to: number,
  queue: Pick<FiniteQueue, 'capacity' | 'buffer'>,
): number {
  const slots = offered.subarray(from, to);
  const [dropped, total] = lost ? jointTotals(lost.subarray(from, to), slots) : [0, 0];
  return total > 0 ? Math.min(dropped / total, 1) : replayedLoss(slots, queue);
}

function withKnownLoss(offered: Float64Array, lost: Float64Array): Float64Array {
  const known = offered.slice();
  for (let slot = 0; slot < known.length; slot++) if (Number.isNaN(lost[slot])) known[slot] = NaN;
  return known;
}

/** Each slot as it would be on a port of the `present` capacity that was as full. */
function atLikeLoad(values: Float64Array, port: Port, present: number): Float64Array {
  if (!port.capacities) return values;
  const scaled = values.slice();
  for (const { from, to, capacity } of stretchesOf(port, values.length, present)) {
    for (let slot = from; slot < to; slot++) scaled[slot] *= present / capacity;
  }
  return scaled;
}

/**
 * A replay through the finite buffer, scaled to the drops that were counted. Where the slots hide the queue, or a replay
 * explains under half of the drops, as with active queue management, the link's own loss against load takes its place.
 */
export function lossModel(traffic: PortTraffic, { blindSpot }: Observation, queue: FiniteQueue): LossModel {
  const {
    offered,
    possible: { port },
  } = traffic;
  const replay = (slots: Float64Array, scale: number): number => replayedLoss(slots, queue, scale);
  if (!traffic.lost) return { lossOf: replay, curve: null };
  const lost = whereCapacity(traffic.lost, port, (capacity) => capacity === queue.capacity);
  const [dropped, total] = jointTotals(lost, offered);
  const replayed = blindSpot === null && total > 0 ? total * replay(withKnownLoss(offered, lost), 1) : 0;
  // A few packets more than a replay loses say nothing against it.
  const unexplained = replayed < dropped / 2 && dropped - replayed > Math.min(queue.buffer, queue.target * total);
  if (blindSpot !== null || unexplained) {
    const [loads, losses] = [offered, traffic.lost].map((values) => atLikeLoad(values, port, queue.capacity));
    const curve = fitLossCurve(loads, losses, queue.horizon / 2, queue.capacity + queue.buffer);
    return { lossOf: (slots, scale) => lossOnCurve(curve, slots, scale), curve };
  }
  // A buffer's worth on both sides keeps a few drops from setting the factor.
  const factor = (dropped + queue.buffer) / (replayed + queue.buffer) || 1;
  return { lossOf: (slots, scale) => Math.min(factor * replay(slots, scale), 1), curve: null };
}

/**
 * The loss that goes with a unit of overflow probability: the loss with no buffer over the share of slots with a queue
 * (Kim and Shroff 2001). Where the counts never pass the capacity, it is taken at the load that one slot in 100 passes.
 */
function lossPerOverflow(counts: Float64Array, capacity: number, busyLoad: number): number {
  for (const rate of [capacity, busyLoad]) {
    const queued = evaluate(counts, { service: rate, buffer: 0 }).overflow;
    if (queued > 0) return replayedLoss(counts, { capacity: rate, buffer: 0 }) / queued;
  }
  return 1;
}

export interface LossInputs {
  model: LossModel;
  /** The window's measured offered counts, and the load that one slot in 100 passes. */
  counts: Float64Array;
  busyLoad: number;
  /** The mean loss of past horizons. */
  history: RunningMean | undefined;
  overflowProbability: number;
}

/**
 * Each measured candidate's loss, mixed. An overflow too rare for them to have seen
 * adds the loss that goes with it.
 */
export function forecastLoss(blend: Blend, inputs: LossInputs, { capacity }: FiniteQueue): number {
  const { model, counts, busyLoad, history, overflowProbability } = inputs;
  const lossIn = (scenario: Scenario): number =>
    scenario.recorded && history?.count ? history.mean : model.lossOf(scenario.slots, scenario.scale);
  const seen = meanOver(blend.scenarios, lossIn);
  const unseen = blend.extrapolated ? overflowProbability : Math.min(overflowProbability, 0.5 / counts.length);
  const rare = model.curve ? 0 : unseen * lossPerOverflow(counts, capacity, busyLoad);
  return Math.min(Math.max(seen, rare), 1);
}

/**
 * The least capacity per slot, from `least` up, at which the last horizon would have lost no more than the target, if
 * loss follows utilisation as on the curve. Null where the link loses more at every load that it has shown.
 */
export function capacityOnCurve(
  curve: LossCurve,
  counts: Float64Array,
  least: number,
  queue: FiniteQueue,
): number | null {
  const last = newest(counts, queue.horizon);
  const suffices = (capacity: number): boolean => lossOnCurve(curve, last, queue.capacity / capacity) <= queue.target;
  let [low, high] = [Math.max(least, average(last)), MOST_GROWTH * Math.max(queue.capacity, least)];
  if (low === 0 || suffices(low)) return least;
  if (!suffices(high)) return null;
  while (high > 1.01 * low) {
    const middle = Math.sqrt(low * high);
    if (suffices(middle)) high = middle;
    else low = middle;
  }
  return high;
}
