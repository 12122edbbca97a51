/** One horizon far above all the others would weigh on the record for dozens more. Unless it recurs, it is forgotten. */
import { needOf } from '../candidates/need.js';
import { raised, type Warning } from '../../units/warning.js';
import { weightedQuantile } from '../weighted.js';
import { MEMORY, type Outlier, type TrackRecord } from './track-record.js';
import { TUNING } from '../tuning.js';

const { waitHorizons, leads, leastRatio, fewNeeds, ratioAmongFew } = TUNING.outlier;

const needsOf = ({ capacities }: TrackRecord): number[] => capacities.horizons.map(({ needed }) => needed);

/** The need above which a horizon is an outlier among these. */
function fenceOf(needs: number[]): number {
  if (needs.length === 0) return Infinity;
  const highest = Math.max(...needs);
  const median = weightedQuantile(
    needs.map((value) => ({ value, weight: 1 })),
    0.5,
  );
  return Math.max(
    highest + leads * (highest - median),
    highest * (needs.length < fewNeeds ? ratioAmongFew : leastRatio),
  );
}

/** A forgotten outlier still counts here, so that another like it is the link's habit, and stays. */
function fenceAfter(record: TrackRecord): number {
  return fenceOf([...needsOf(record), ...(record.outlier ? [record.outlier.needed] : [])]);
}

/** Whether the outlier has had its time by `slot`. */
export function isForgotten({ to, waiting }: Outlier, slot: number, horizon: number): boolean {
  return !waiting || slot >= to + waitHorizons * horizon;
}

/** The window that ends at `slot`, with a gap in place of a forgotten outlier. */
export function withoutOutlier(window: Float64Array, slot: number, record: TrackRecord | null): Float64Array {
  const [outlier, first] = [record?.outlier, slot - window.length];
  if (!record || !outlier || outlier.to <= first || !isForgotten(outlier, slot, record.asked.horizon)) return window;
  return window.slice().fill(NaN, Math.max(0, outlier.from - first), outlier.to - first);
}

/** What to remember of outliers, where `next` is the `last` record after it has learned one more horizon. */
export function nextOutlier(last: TrackRecord, next: TrackRecord): Outlier | undefined {
  const { slot, asked, capacities, queues, outlier } = last;
  const needs = needsOf(next);
  const [needed] = needs;
  if (outlier?.waiting) {
    if (needed <= outlier.waiting.fence) return outlier;
    // One event may lie across a boundary.
    if (outlier.to === slot && outlier.from === slot - asked.horizon)
      return { ...outlier, to: next.slot, needed: Math.max(needed, outlier.needed) };
    return undefined;
  }
  const fence = fenceAfter(last);
  if (needed > fence)
    return { from: slot, to: next.slot, needed, waiting: { fence, before: { slot, asked, capacities, queues } } };
  // A link's first horizon can be judged only by those after it.
  const laterFence = !outlier && needs.length === waitHorizons ? fenceOf(needs.slice(0, -1)) : Infinity;
  if (needs[needs.length - 1] > laterFence) {
    const to = Math.max(0, next.slot - (waitHorizons - 1) * asked.horizon);
    return { from: 0, to, needed: needs[needs.length - 1], waiting: { fence: laterFence, before: null } };
  }
  return outlier && next.slot < outlier.to + MEMORY * asked.horizon ? outlier : undefined;
}

/** `counts` are the window's measured ones, whose newest the record has yet to learn. */
export function outlierWarnings(record: TrackRecord, counts: Float64Array): Warning[] {
  const { asked } = record;
  const stands = record.outlier?.waiting || needOf(counts.subarray(-asked.horizon), asked) > fenceAfter(record);
  const message =
    'A recent horizon needed far more capacity than any other on record, and weighs on the forecast. It is forgotten ' +
    `once ${waitHorizons} horizons have passed with none like it.`;
  return raised([['outlier', Boolean(stands), message]]);
}
