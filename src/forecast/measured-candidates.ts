import type { QueueAnswer } from '../queue/answer.js';
import { neededCapacity, replayQueue } from '../queue/replay.js';
import { answerOnGrid, bufferGrid } from './buffer-grid.js';
import type { Candidate } from './candidate.js';
import type { Asked, CapacityRecord, QueueRecord } from './track-record.js';
import { average, middle, weightedMean } from './weighted.js';

type Horizons = CapacityRecord['horizons'];

/**
 * The candidates that need a past horizon, by how much of a move in level each expects to last: none, half or all.
 * They tell of the last 32 horizons as they were, moved towards the recent level, and scaled to the latest one.
 */
export const FROM_HORIZONS = ['history', 'recent', 'latest'] as const;
type Kind = 'replay' | (typeof FROM_HORIZONS)[number];

/** Three-point Gauss-Hermite quadrature: a standard normal variable as three values. */
const NORMAL_POINTS = [
  { deviate: -Math.sqrt(3), weight: 1 / 6 },
  { deviate: 0, weight: 2 / 3 },
  { deviate: Math.sqrt(3), weight: 1 / 6 },
];

function newest(counts: Float64Array, slots: number): Float64Array {
  return counts.subarray(-Math.ceil(slots));
}

/** The means of the last horizon, half horizon, … 32nd, averaged: a slot's weight falls off as one over its age. */
function recentLevel(counts: Float64Array, horizon: number): number {
  return average([1, 2, 4, 8, 16, 32].map((parts) => average(newest(counts, horizon / parts))));
}

/** How far apart two amounts are, from 0 to 2: close to their log ratio, but safe at zero and against outliers. */
export function relativeGap(one: number, other: number): number {
  return one === other ? 0 : (2 * Math.abs(one - other)) / (one + other);
}

function neededByKind(counts: Float64Array, horizons: Horizons, asked: Asked): Map<Kind, number> {
  const needs = new Map<Kind, number>([['replay', neededCapacity(counts, asked.buffer, asked.target)]]);
  if (horizons.length === 0) return needs;
  const recent = recentLevel(counts, asked.horizon);
  const latest = average(newest(counts, asked.horizon / 8));
  const byAge = (values: number[]): number => middle(values.map((value, age) => ({ value, weight: 1 / (age + 2) })));
  // A horizon that was all but idle says little of how bursty ten times its traffic would be.
  const scale = (level: number): number => latest && latest / Math.max(level, latest / 10);
  return needs
    .set('history', middle(horizons.map(({ needed }) => ({ value: needed, weight: 1 }))))
    .set('recent', Math.max(0, byAge(horizons.map(({ needed, level }) => needed + (recent - level) / 2))))
    .set('latest', byAge(horizons.map(({ needed, level }) => needed * scale(level))));
}

/** The standard deviation of a horizon's log level about its neighbours'. */
function levelSpread(horizons: Horizons): number {
  const steps = horizons.slice(1).map(({ level }, index) => relativeGap(level, horizons[index].level) ** 2);
  return steps.length > 0 ? Math.sqrt(average(steps) / 2) : 0;
}

function queueByKind(
  counts: Float64Array,
  horizons: Horizons,
  queues: QueueRecord,
  { horizon, buffer }: Asked,
  capacity: number,
): Record<Kind, () => QueueAnswer> {
  const grid = bufferGrid(capacity, buffer);
  const replay = (slots: Float64Array, scale = 1): QueueAnswer => ({
    ...answerOnGrid(grid, replayQueue(slots, capacity, grid, scale)),
    resolution: 1 / slots.length,
  });
  const last = newest(counts, horizon);
  return {
    replay: () => replay(counts),
    history: () => ({ ...answerOnGrid(grid, queues), resolution: 1 / (Math.max(queues.count, 1) * horizon) }),
    // The last horizon, halfway to the recent level, and at levels as far either side as the link tends to move.
    recent: () => {
      const halfway = Math.sqrt(recentLevel(counts, horizon) / average(last)) || 0;
      const spread = levelSpread(horizons);
      const runs = NORMAL_POINTS.map(({ deviate }) => replay(last, halfway * Math.exp(deviate * spread)));
      const mix = (read: (run: QueueAnswer) => number): number =>
        weightedMean(runs.map((run, index) => ({ value: read(run), weight: NORMAL_POINTS[index].weight })));
      return { ...runs[0], mean: mix((run) => run.mean), tail: (size) => mix((run) => run.tail(size)) };
    },
    // The last quarter horizon, over and over.
    latest: () => {
      const quarter = newest(counts, horizon / 4);
      const repeated = new Float64Array(4 * quarter.length);
      for (let start = 0; start < repeated.length; start += quarter.length) repeated.set(quarter, start);
      return { ...replay(repeated), resolution: 1 / quarter.length };
    },
  };
}

/** The candidates made of the window's measured counts and past horizons. Without `queues` they give no queue. */
export function measuredCandidates(
  counts: Float64Array,
  horizons: Horizons,
  queues: QueueRecord | null,
  asked: Asked,
): Candidate[] {
  const queueOf = queues && asked.capacity !== null && queueByKind(counts, horizons, queues, asked, asked.capacity);
  return Array.from(neededByKind(counts, horizons, asked), ([kind, needed]) => ({
    kind,
    model: null,
    prior: 1,
    needed,
    queue: queueOf ? queueOf[kind]() : null,
  }));
}
