/**
 * The slope of daily log levels, apart from weekdays, noise, swings, wild days and shifts. Each kind of swing is one linear
 * model (Harvey 1989), and they are averaged by their evidence.
 */
import { normalTail } from '../../numeric/normal.js';
import { findRoot } from '../../numeric/root.js';
import { sum } from '../weighted.js';

/** How much of a swing in the level is left a day later, and the variance that a day adds over that of its noise. */
const SWINGS: Swing[] = [
  [0, 0],
  [0.6, 1],
  [0.85, 0.3],
  [0.85, 3],
  [0.97, 0.3],
  [0.99, 2],
];
/** Of the slope a day, before any evidence: so wide that it decides only for a link of under two weeks. */
const PRIOR_SPREAD = 0.6 / 30;
/** The noise is taken as if two more days had shown this much. */
const PRIOR_NOISE = { days: 2, spread: 0.01 };
/** A day is left out at this many standard errors, in so many rounds, once its weekday has two more to judge it by. */
const WILD = { errors: 3.5, rounds: 3, fewestDays: 21 };

/** Of logarithms, and by the day. */
export interface Trend {
  /** The median slope, and the ends of its central interval at the confidence that was asked for. */
  slope: number;
  low: number;
  high: number;
  /** The variance of a day's level about the trend. */
  swing: number;
}

/** One reading of a link's past, and its probability. */
export interface History {
  /** By day, oldest first, and NaN where not known. */
  levels: Float64Array;
  /** The days from which the level may be another. */
  shifts: number[];
  weight: number;
}

interface Model {
  logEvidence: number;
  slope: number;
  error: number;
  swing: number;
  /** The days that it cannot explain. */
  wildDays: () => number[];
}

type Swing = [persistence: number, variance: number];
type Column = (day: number) => number;

function dot(one: Float64Array, other: Float64Array): number {
  let total = 0;
  for (let at = 0; at < one.length; at++) total += one[at] * other[at];
  return total;
}

/** Takes out of `vector` all that an orthonormal `basis` explains. */
function beside(vector: Float64Array, basis: Float64Array[]): Float64Array {
  for (const each of basis) {
    const share = dot(vector, each);
    for (let at = 0; at < vector.length; at++) vector[at] -= share * each[at];
  }
  return vector;
}

/** Adds `vector` to an orthonormal `basis`, and gives the length of what is new in it; 0 if nothing is. */
function extend(basis: Float64Array[], vector: Float64Array): number {
  const size = Math.sqrt(dot(beside(vector, basis), vector));
  if (size < 1e-5) return 0;
  basis.push(vector.map((value) => value / size));
  return size;
}

/** Kalman's filter of the swings, which turns a column into independent surprises of one variance. */
function whitener(
  days: number[],
  [persistence, added]: Swing,
): { whiten: (column: Column) => Float64Array; logSize: number } {
  const kept = days.map((day, at) => (at > 0 ? persistence ** (day - days[at - 1]) : 0));
  const steady = added / (1 - persistence ** 2);
  let doubt = 0;
  const sizes = kept.map((share) => {
    const variance = share ** 2 * doubt + (1 - share ** 2) * steady + 1;
    doubt = 1 - 1 / variance;
    return Math.sqrt(variance);
  });
  const whiten = (column: Column): Float64Array => {
    const surprises = new Float64Array(days.length);
    for (let at = 0, swing = 0; at < days.length; at++) {
      const value = column(days[at]);
      surprises[at] = (value - kept[at] * swing) / sizes[at];
      swing = value - surprises[at] / sizes[at];
    }
    return surprises;
  };
  return { whiten, logSize: sizes.reduce((total, size) => total + Math.log(size), 0) };
}

/** By generalised least squares. Undefined where the days cannot tell time from the weekdays and the shifts. */
function fitModel({ levels, shifts }: History, days: number[], swing: Swing): Model | undefined {
  const { whiten, logSize } = whitener(days, swing);
  const columns = [
    ...[0, 1, 2, 3, 4, 5, 6].map((weekday) => (day: number) => Number(day % 7 === weekday)),
    ...shifts.map((first) => (day: number) => Number(day >= first)),
    (day: number) => day,
  ];
  const basis: Float64Array[] = [];
  const sizes = columns.map((column) => extend(basis, whiten(column)));
  const timeSize = sizes[sizes.length - 1];
  if (timeSize === 0 || days.length <= basis.length) return undefined;
  const values = whiten((day) => levels[day]);
  const slope = dot(values, basis[basis.length - 1]) / timeSize;
  const residual = beside(values, basis);
  const freedom = days.length - basis.length + PRIOR_NOISE.days;
  const squares = dot(residual, residual) + PRIOR_NOISE.days * PRIOR_NOISE.spread ** 2;
  const variance = squares / (freedom - 2);
  const isWild = (wild: number): boolean => {
    const pulse = beside(
      whiten((day) => Number(day === wild)),
      basis,
    );
    const explained = dot(residual, pulse) ** 2 / (dot(pulse, pulse) + 1e-9);
    return explained * (freedom - 1) > WILD.errors ** 2 * (squares - explained);
  };
  return {
    logEvidence:
      sizes.reduce((total, size) => total - Math.log(size || 1), -logSize) - (freedom / 2) * Math.log(squares),
    slope,
    error: Math.sqrt(variance) / timeSize,
    swing: variance * (1 + swing[1] / (1 - swing[0] ** 2)),
    wildDays: () => days.filter(isWild),
  };
}

/** The slope under its prior. */
function shrunk(model: Model): Model {
  const { error } = model;
  const variance = error ** 2 + PRIOR_SPREAD ** 2;
  const kept = PRIOR_SPREAD ** 2 / variance;
  const logEvidence = model.logEvidence - (Math.log(variance) + model.slope ** 2 / variance) / 2;
  return { ...model, logEvidence, slope: kept * model.slope, error: Math.sqrt(kept) * error };
}

const PRIOR: Model = { logEvidence: 0, slope: 0, error: PRIOR_SPREAD, swing: 0, wildDays: () => [] };

/** With weights that add up to the history's. */
function fitModels(history: History, days: number[], rounds = WILD.rounds): (Model & { weight: number })[] {
  const fitted = SWINGS.flatMap((swing) => fitModel(history, days, swing) ?? []).map(shrunk);
  const models = fitted.length > 0 ? fitted : [PRIOR];
  const best = models.reduce((one, other) => (other.logEvidence > one.logEvidence ? other : one));
  const wild = rounds > 0 && days.length >= WILD.fewestDays ? best.wildDays() : [];
  if (wild.length > 0)
    return fitModels(
      history,
      days.filter((day) => !wild.includes(day)),
      rounds - 1,
    );
  const odds = models.map(({ logEvidence }) => Math.exp(logEvidence - best.logEvidence));
  return models.map((model, at) => ({ ...model, weight: (history.weight * odds[at]) / sum(odds) }));
}

/** Until some weekdays have come twice, the answer is the prior. */
export function fitTrend(histories: History[], confidence: number): Trend {
  const weighted = histories
    .filter(({ weight }) => weight > 1e-3)
    .flatMap((history) =>
      fitModels(
        history,
        [...history.levels.keys()].filter((day) => !Number.isNaN(history.levels[day])),
      ),
    );
  const total = sum(weighted.map(({ weight }) => weight));
  const mean = (value: (model: Model) => number): number =>
    sum(weighted.map((model) => model.weight * value(model))) / total;
  const above = (share: number): number =>
    findRoot((value) => mean(({ slope, error }) => normalTail((value - slope) / error)) - share, -1, 1, 1e-7);
  const [slope, low, high] = [1 / 2, (1 + confidence) / 2, (1 - confidence) / 2].map(above);
  return { slope, low, high, swing: mean(({ swing }) => swing) };
}
