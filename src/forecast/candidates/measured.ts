import type { QueueAnswer } from '../../queue/answer.js';
import { evaluate } from '../../queue/evaluate.js';
import { answerOnGrid, bufferGrid } from '../buffer-grid.js';
import type { Candidate } from './candidate.js';
import { newest, recentLevel } from './level.js';
import { needOf } from './need.js';
import { meanOver, scenariosOf, type MeasuredKind, type Scenario } from './scenarios.js';
import type { ScoredSettings, CapacityRecord, QueueRecord } from '../scoring/track-record.js';
import { average, middle } from '../weighted.js';
import { TUNING } from '../tuning.js';

type Horizons = CapacityRecord['horizons'];

function neededByKind(counts: Float64Array, horizons: Horizons, settings: ScoredSettings): Map<MeasuredKind, number> {
  const needs = new Map<MeasuredKind, number>([['replay', needOf(counts, settings)]]);
  if (horizons.length === 0) return needs;
  const { lasting, latestLevelPart, mostScale, ageOffset } = TUNING.measured;
  const recent = recentLevel(counts, settings.horizon);
  const latest = average(newest(counts, settings.horizon / latestLevelPart));
  const byAge = (values: number[]): number =>
    middle(values.map((value, age) => ({ value, weight: 1 / (age + ageOffset) })));
  const scale = (level: number): number => latest && latest / Math.max(level, latest / mostScale);
  return needs
    .set('history', middle(horizons.map(({ needed }) => ({ value: needed, weight: 1 }))))
    .set('recent', Math.max(0, byAge(horizons.map(({ needed, level }) => needed + lasting * (recent - level)))))
    .set('latest', byAge(horizons.map(({ needed, level }) => needed * scale(level))))
    .set('previous', horizons[0].needed);
}

function queueOver(
  scenarios: Scenario[],
  queues: QueueRecord,
  { horizon, buffer }: ScoredSettings,
  capacity: number,
): QueueAnswer {
  const grid = bufferGrid(capacity, buffer);
  // A new capacity starts the queue's history again, and gaps may leave the window with no horizon to start it from.
  const replays = scenarios.map((scenario) =>
    scenario.recorded && queues.count > 0 ? queues : evaluate(scenario, { service: capacity, buffer }, { sizes: grid }),
  );
  const mixed = {
    mean: meanOver(scenarios, (_, index) => replays[index].mean),
    tail: grid.map((_, point) => meanOver(scenarios, (_, index) => replays[index].tail[point])),
  };
  const seen = replays[0] === queues ? queues.count * horizon : scenarios[0].distinct;
  return { resolution: 1 / seen, ...answerOnGrid(grid, mixed) };
}

/** The candidates made of the window's measured counts and past horizons. Without `queues` they give no queue. */
export function measuredCandidates(
  counts: Float64Array,
  horizons: Horizons,
  queues: QueueRecord | null,
  settings: ScoredSettings,
): Candidate[] {
  const { capacity, horizon } = settings;
  return Array.from(neededByKind(counts, horizons, settings), ([kind, needed]) => {
    const scenarios = queues && capacity !== null ? scenariosOf(kind, counts, horizons, horizon) : undefined;
    const queue = scenarios && queues && capacity !== null ? queueOver(scenarios, queues, settings, capacity) : null;
    return { kind, model: null, prior: 1, needed, queue, scenarios };
  });
}

/** The candidate that is the window itself. */
export function replayed(measured: Candidate[]): Candidate | undefined {
  return measured.find(({ kind }) => kind === 'replay');
}

/** The capacity per slot that the window itself needed, from its measured candidates. */
export function replayedNeed(measured: Candidate[]): number {
  return replayed(measured)?.needed ?? 0;
}
