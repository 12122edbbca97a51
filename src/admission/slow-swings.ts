/**
 * Traffic with long memory swings over spans of which a window holds too few to show the target. Flows that are let in
 * during a lull are still there when it ends, so admission keeps a margin for such swings.
 */
import { average } from '../forecast/weighted.js';
import type { Queue } from './multiplex.js';
import { runningTotalOf } from './profile.js';

/** The spans, as shares of a horizon. */
const SPAN_SHARES = [1 / 16, 1 / 8, 1 / 4];
/** As a share of the level. A daily cycle or a step has a large variance, and far less than a Gaussian tail. */
const MOST_MARGIN = 0.05;

/** Of the mean over `slots`, from spans that overlap by half. */
function deviationOver(runningTotal: Float64Array, slots: number): number {
  const length = runningTotal.length - 1;
  const mean = runningTotal[length] / length;
  const squares: number[] = [];
  for (let first = 0; first + slots <= length; first += Math.ceil(slots / 2))
    squares.push(((runningTotal[first + slots] - runningTotal[first]) / slots - mean) ** 2);
  return Math.sqrt(average(squares)) || 0;
}

/** Per second: what the swings of the `counts` need beyond `safeCapacity`, by the Chernoff bound on a Gaussian tail. */
export function swingMargin(counts: Float64Array, queue: Queue, safeCapacity: number): number {
  const { horizon, buffer, target, slotSeconds } = queue;
  const totals = runningTotalOf(counts);
  const level = average(counts.subarray(-horizon)) || 0;
  const needs = SPAN_SHARES.map((share) => Math.ceil(share * horizon)).map(
    (slots) => level + Math.sqrt(-2 * Math.log(target)) * deviationOver(totals, slots) - buffer / slots,
  );
  return Math.min(Math.max(0, Math.max(...needs) / slotSeconds - safeCapacity), (MOST_MARGIN * level) / slotSeconds);
}
