/** Learns a link's bursts from its evidence, by their posterior over the Hurst exponent and the busy load's excess. */
import { minimize } from '../../numeric/minimize.js';
import { normalQuantile } from '../../numeric/normal.js';
import { TUNING } from '../tuning.js';
import { weightedQuantile } from '../weighted.js';
import type { Evidence } from './evidence.js';
import { logLikelihood } from './likelihood.js';
import type { Goal } from './loads.js';
import { likeliestPath, scaleFor, type Bursts } from './tail.js';

const { hursts, hurstPrior, excessPrior, modelError } = TUNING.bursts;
const STEP = 0.25;
/** Logarithms of the excess, from half a percent to 150 times the load. */
const GRID = Array.from({ length: 42 }, (_, index) => STEP * index - 5.25);
/** Where no poll dropped or queued, nothing tells one exponent from another. */
const USUAL_HURST = 0.8;

/** A busy poll's load, at which bursts are sized by the capacity that they make it need. */
export interface Anchor extends Goal {
  load: number;
}

/** A normal distribution of the log of the excess. */
export interface Prior {
  centre: number;
  spread: number;
}

export const USUAL_PRIOR: Prior = { centre: Math.log(excessPrior.median), spread: excessPrior.spread };

export interface Fit {
  likeliest: Bursts;
  /** The bursts are no worse than these, with the confidence that was asked for. */
  cautious: Bursts;
  /** The log of the likeliest bursts' excess. */
  logExcess: number;
  /** How much less likely the evidence is with an excess whose log lies in this range than with the best one. */
  shortfall: (from: number, to: number) => number;
}

export function burstsWith(hurst: number, logExcess: number, { load, buffer, target }: Anchor): Bursts {
  return { hurst, scale: scaleFor(likeliestPath(hurst, load, load * (1 + Math.exp(logExcess)), buffer), target) };
}

/** The bursts whose excess is this many standard errors of the model above that of the likeliest, and `doubt` more. */
export function cautiousBursts(
  hurst: number,
  logExcess: number,
  doubt: number,
  anchor: Anchor,
  confidence: number,
): Bursts {
  return burstsWith(hurst, logExcess + Math.hypot(doubt, normalQuantile(confidence) * modelError), anchor);
}

const logNormal = (value: number, { centre, spread }: Prior): number => -(((value - centre) / spread) ** 2) / 2;

export function fitBursts(evidence: Evidence, anchor: Anchor, confidence: number, prior = USUAL_PRIOR): Fit {
  const tried = evidence.polls.dropped + evidence.polls.queued > 0 ? hursts : [USUAL_HURST];
  const rows = tried.map((hurst) => {
    const ofScale = logLikelihood(evidence, hurst);
    const ofHurst = logNormal(Math.log(hurst / (1 - hurst)), hurstPrior);
    const likelihood = (at: number): number => ofScale(burstsWith(hurst, at, anchor).scale) + ofHurst;
    const points = GRID.map((at) => {
      const value = likelihood(at);
      return { at, likelihood: value, posterior: value + logNormal(at, prior) };
    });
    const { at } = points.reduce((best, point) => (point.posterior > best.posterior ? point : best));
    return {
      hurst,
      points,
      least: minimize((log) => -likelihood(log) - logNormal(log, prior), at - STEP, at + STEP, 0.01),
    };
  });
  const { hurst, least } = rows.reduce((best, row) => (row.least.value < best.least.value ? row : best));
  const points = rows.flatMap((row) => row.points);
  const highest = Math.max(...points.map(({ posterior }) => posterior));
  const weighted = points.map(({ at, posterior }) => ({ value: at, weight: Math.exp(posterior - highest) }));
  const doubt = Math.max(weightedQuantile(weighted, confidence) - least.at, 0);
  const best = (from: number, to: number): number =>
    Math.max(...points.filter(({ at }) => at >= from && at <= to).map(({ likelihood }) => likelihood));
  const inGrid = (log: number): number => Math.min(Math.max(log, GRID[0]), GRID[GRID.length - 1]);
  return {
    likeliest: burstsWith(hurst, least.at, anchor),
    cautious: cautiousBursts(hurst, least.at, doubt, anchor, confidence),
    logExcess: least.at,
    shortfall: (from, to) => best(-Infinity, Infinity) - best(inGrid(from), inGrid(to)),
  };
}
