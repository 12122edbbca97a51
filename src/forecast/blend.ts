import type { QueueAnswer } from '../queue/answer.js';
import { withWeight, type Candidate, type WeightedCandidate } from './candidates/candidate.js';
import { replayedNeed } from './candidates/measured.js';
import { safeMargin } from './scoring/safe-margin.js';
import type { Scenario } from './candidates/scenarios.js';
import { isSurging } from './scoring/surge.js';
import { isExtrapolated, type ScoredSettings, type CapacityRecord } from './scoring/track-record.js';
import { middle, sum, weightedMean, weightedQuantile, type Weighted } from './weighted.js';
import { blendNeeded, normalised, weighByRecord } from './scoring/weights.js';
import { TUNING } from './tuning.js';

const { evenShareOfLoss, fading, unseenOverflows } = TUNING.weights;

/** No probability is given as less than this. */
export const LEAST_PROBABILITY = 1e-15;

/** The candidates' joint answer. Capacities are per slot. */
export interface Blend {
  /** With the weights that made the answer. */
  candidates: WeightedCandidate[];
  /** The need of the coming horizon by the track record's weights: the required capacity, unless extrapolated. */
  needed: number;
  required: number;
  safe: number;
  /** What the track record adds to `needed` for safety. */
  margin: number;
  extrapolated: boolean;
  surging: boolean;
  /** Null without a capacity. */
  queue: Pick<QueueAnswer, 'mean' | 'tail'> | null;
  /** The tail by the measured candidates alone: cheap at any buffer, and enough for delays that a window can show. */
  measuredTail: QueueAnswer['tail'];
  /** Those of all the measured candidates, each with its share of their weight. */
  scenarios: Scenario[];
}

/** One figure from the queue of each candidate that has weight. */
function readQueues(
  candidates: WeightedCandidate[],
  read: (queue: QueueAnswer, candidate: Candidate) => number,
): Weighted[] {
  const figures = [];
  for (const candidate of candidates) {
    const { queue, weight } = candidate;
    if (queue && weight > 0) figures.push({ value: read(queue, candidate), weight });
  }
  return figures;
}

/**
 * The models' estimate of a probability is their median. But those that say "never" must not silence one that fits about as
 * well, so it is at least their mixture, in which a model fades with a power of its weight over the largest.
 */
function modelsEstimate(tails: Weighted[]): number {
  const largest = Math.max(...tails.map(({ weight }) => weight));
  const mixture = sum(tails.map(({ value, weight }) => value * weight * (weight / largest) ** fading));
  return Math.max(weightedQuantile(tails, 0.5), mixture);
}

/**
 * The overflow probability is an expectation, so it is the candidates' mixture. Having seen no overflow is no proof of
 * none: there a measured candidate uses the models' estimate, up to half an overflow in the window's `counts`, which is
 * also all that a model far from the window can say. Beyond the data the models' estimate is the answer, unless the
 * measured candidates saw worse. Counts that never vary hide nothing.
 */
function blendTail(
  tracked: WeightedCandidate[],
  models: WeightedCandidate[],
  counts: Float64Array,
  extrapolated: boolean,
): QueueAnswer['tail'] {
  const halfAnOverflow = counts.some((count) => count !== counts[0]) ? unseenOverflows / (counts.length + 1) : 0;
  return (buffer) => {
    const byModels = readQueues(models, (queue, { stale }) => (stale === 'far' ? halfAnOverflow : queue.tail(buffer)));
    const modelled = byModels.length > 0 ? modelsEstimate(byModels) : halfAnOverflow;
    const unseen = Math.min(modelled, halfAnOverflow);
    const mixture = weightedMean(
      readQueues(tracked, ({ tail }, { model }) => Math.max(tail(buffer), model ? 0 : unseen)),
    );
    return Math.min(Math.max(mixture, extrapolated ? modelled : 0, LEAST_PROBABILITY), 1);
  };
}

/**
 * Blends measured and fitted candidates for a window whose measured counts are `counts`. A target that one horizon can
 * show is forecast by the track record's weights. A smaller one is left to the models, weighted by how well they
 * explain the window, and the measured candidates only bound it from below.
 */
export function blendCandidates(
  measured: Candidate[],
  fitted: Candidate[],
  counts: Float64Array,
  record: CapacityRecord,
  settings: ScoredSettings,
): Blend {
  const extrapolated = isExtrapolated(settings);
  const surging = isSurging(counts, record, settings.horizon);
  const seen = weighByRecord(measured, record, surging);
  const tracked = extrapolated ? seen : weighByRecord([...measured, ...fitted], record, surging);
  const models = normalised(fitted, ({ prior }) => Math.log(prior));
  const needed = blendNeeded(tracked);
  const margin = safeMargin({ blend: needed, replayed: replayedNeed(measured) }, counts, record, settings);
  const carried = extrapolated && models.length > 0;
  const candidates = carried ? [...measured.map((candidate) => withWeight(candidate, 0)), ...models] : tracked;

  const byModels = models.map((model) => ({ value: model.needed, weight: model.weight }));
  const modelled = (probability: number): number => (carried ? weightedQuantile(byModels, probability) : 0);
  const replayed = extrapolated ? replayedNeed(measured) : 0;
  const required = Math.max(needed, replayed, modelled(0.5));
  const queue =
    settings.capacity === null
      ? null
      : {
          // The mean queue can be seen whatever the target, and a heavy-tailed model's may be infinite.
          mean: middle(readQueues(tracked, ({ mean }) => mean)),
          tail: blendTail(tracked, models, counts, extrapolated),
        };
  const measuredTail = (buffer: number): number => weightedMean(readQueues(seen, ({ tail }) => tail(buffer)));
  const safe = Math.max(required + margin, modelled(settings.confidence));
  // `recent` replays the last horizon too, so `previous` has only what it earns.
  const even = seen.filter(({ kind }) => kind !== 'previous').length;
  const scenarios = seen
    .flatMap(({ kind, scenarios = [], weight }) => {
      const share = surging
        ? weight
        : (1 - evenShareOfLoss) * weight + (kind === 'previous' ? 0 : evenShareOfLoss / even);
      return scenarios.map((each) => ({ ...each, weight: share * each.weight }));
    })
    .filter(({ weight }) => weight > 0);
  return { candidates, needed, required, safe, margin, extrapolated, surging, queue, measuredTail, scenarios };
}
