/** What each measured candidate takes the coming horizon to be like. Its queue and its loss both follow from that. */
import type { ScaledTraffic } from '../../queue/queue.js';
import { levelCorrelation, levelSpread, newest, recentLevel } from './level.js';
import type { CapacityRecord } from '../scoring/track-record.js';
import { average } from '../weighted.js';
import { TUNING } from '../tuning.js';

const { lasting, latestReplayPart, persistenceGain } = TUNING.measured;

/**
 * The candidates that need a past horizon. Three tell of the last 32: as they were, moved towards the recent level, and
 * scaled to the latest one. The fourth repeats the last alone, for traffic whose need moves apart from its level, as when
 * a codec changes its mode.
 */
export const FROM_HORIZONS = ['history', 'recent', 'latest', 'previous'] as const;
export type MeasuredKind = 'replay' | (typeof FROM_HORIZONS)[number];

/** Measured slots to replay, each times `scale`. */
export interface Scenario extends ScaledTraffic {
  weight: number;
  /** How many different slots these are. */
  distinct: number;
  /** The record of past horizons speaks for this one, and the slots only stand in where there is none. */
  recorded?: true;
}

/** Three-point Gauss-Hermite quadrature: a standard normal variable as three values. */
const NORMAL_POINTS = [
  { deviate: -Math.sqrt(3), weight: 1 / 6 },
  { deviate: 0, weight: 2 / 3 },
  { deviate: Math.sqrt(3), weight: 1 / 6 },
];

function asTheyAre(slots: Float64Array): Scenario {
  return { slots, scale: 1, weight: 1, distinct: slots.length };
}

/**
 * The last horizon, halfway to the recent level and as far either side as the level tends to move. Where levels do not
 * persist, one horizon is only a noisy sample of the history, which takes its place.
 */
function aroundRecentLevel(counts: Float64Array, levels: number[], horizon: number): Scenario[] {
  const last = newest(counts, horizon);
  const halfway = (recentLevel(counts, horizon) / average(last)) ** lasting || 0;
  const spread = levelSpread(levels);
  const persistence = Math.min(Math.max(persistenceGain * levelCorrelation(levels), 0), 1);
  return [
    ...NORMAL_POINTS.map(({ deviate, weight }) => ({
      ...asTheyAre(last),
      scale: halfway * Math.exp(deviate * spread),
      weight: weight * persistence,
    })),
    { recorded: true, ...asTheyAre(counts), weight: 1 - persistence },
  ];
}

function lastPartRepeated(counts: Float64Array, horizon: number): Scenario {
  const part = newest(counts, horizon / latestReplayPart);
  const repeated = new Float64Array(latestReplayPart * part.length);
  for (let start = 0; start < repeated.length; start += part.length) repeated.set(part, start);
  return { ...asTheyAre(repeated), distinct: part.length };
}

/** `counts` are the window's measured ones. The weights sum to 1. */
export function scenariosOf(
  kind: MeasuredKind,
  counts: Float64Array,
  horizons: CapacityRecord['horizons'],
  horizon: number,
): Scenario[] {
  if (kind === 'replay') return [asTheyAre(counts)];
  if (kind === 'history') return [{ recorded: true, ...asTheyAre(counts) }];
  if (kind === 'previous') return [asTheyAre(newest(counts, horizon))];
  if (kind === 'latest') return [lastPartRepeated(counts, horizon)];
  return aroundRecentLevel(
    counts,
    horizons.map(({ level }) => level),
    horizon,
  );
}

export function meanOver(scenarios: Scenario[], value: (scenario: Scenario, index: number) => number): number {
  let total = 0;
  let weights = 0;
  for (let index = 0; index < scenarios.length; index++) {
    total += value(scenarios[index], index) * scenarios[index].weight;
    weights += scenarios[index].weight;
  }
  return total / weights;
}
