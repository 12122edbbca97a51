import type { QueueAnswer } from '../queue/answer.js';
import { neededCapacity, replayQueue } from '../queue/replay.js';
import { answerOnGrid, bufferGrid } from './buffer-grid.js';
import type { Candidate } from './candidate.js';
import { levelCorrelation, levelSpread, newest, recentLevel } from './level.js';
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
  // A new capacity starts the queue's history again, and gaps may leave the window with no horizon to start it from.
  const history =
    queues.count > 0 ? { ...answerOnGrid(grid, queues), resolution: 1 / (queues.count * horizon) } : replay(counts);
  return {
    replay: () => replay(counts),
    history: () => history,
    // The last horizon, halfway to the recent level and as far either side as the level tends to move. Where levels do
    // not persist, one horizon is only a noisy sample of the history, which takes its place.
    recent: () => {
      const last = newest(counts, horizon);
      const levels = horizons.map(({ level }) => level);
      const halfway = Math.sqrt(recentLevel(counts, horizon) / average(last)) || 0;
      const persistence = Math.min(Math.max(2 * levelCorrelation(levels), 0), 1);
      const parts = NORMAL_POINTS.map(({ deviate, weight }) => ({
        queue: replay(last, halfway * Math.exp(deviate * levelSpread(levels))),
        weight: weight * persistence,
      })).concat({ queue: history, weight: 1 - persistence });
      const mix = (read: (queue: QueueAnswer) => number): number =>
        weightedMean(parts.map(({ queue, weight }) => ({ value: read(queue), weight })));
      return { ...parts[0].queue, mean: mix(({ mean }) => mean), tail: (size) => mix(({ tail }) => tail(size)) };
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

/** The capacity per slot that the window itself needed, from its measured candidates. */
export function replayedNeed(measured: Candidate[]): number {
  return measured.find(({ kind }) => kind === 'replay')?.needed ?? 0;
}
