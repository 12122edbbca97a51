import { FAMILIES } from '../../models/families.js';
import { meanQueueRange, type MeanQueueRange } from '../../models/mean-queue-range.js';
import type { ModelFamily, TrafficModel } from '../../models/model.js';
import type { QueueAnswer } from '../../queue/answer.js';
import type { Sample } from '../../stats/sample.js';
import { messageOf } from '../../units/input-error.js';
import type { UnfitCandidate } from '../assessment.js';
import { tailLadder } from '../buffer-grid.js';
import type { Candidate } from './candidate.js';
import { gatherEvidence, misfit, type Evidence } from './misfit.js';
import { modelCapacity, type Solved } from './model-capacity.js';
import { isExtrapolated, type ScoredSettings } from '../scoring/track-record.js';
import { sum } from '../weighted.js';
import { NEGLIGIBLE } from '../scoring/weights.js';

/** A model's share goes as (1 + misfit) to minus this power: gently, as the points of a tail are far from independent. */
const SHARPNESS = 3;

export interface ModelCandidates {
  fitted: Candidate[];
  unfit: UnfitCandidate[];
  /** The misfit of the model that explains the window best; Infinity with none. */
  leastMisfit: number;
  /** Null without a capacity, and where it is unknown. */
  range: MeanQueueRange | null;
}

/** A fitted model, held against the window's own queues. */
interface Tried {
  kind: string;
  model: TrafficModel;
  solved: Solved[];
  misfit: number;
}

type Answered = Omit<Candidate, 'prior'> & { misfit: number };

function unfitOnError<Result>(kind: string, work: () => Result): Result | UnfitCandidate {
  try {
    return work();
  } catch (error) {
    return { kind, unfit: `It failed: ${messageOf(error)}.` };
  }
}

function tryFamily(family: ModelFamily, sample: Sample, evidence: Evidence[]): Tried | UnfitCandidate {
  const { kind } = family;
  const spec = family.fit(sample);
  if ('unfit' in spec) return { kind, unfit: spec.unfit };
  const model = family.create(spec);
  const solved = evidence.map(({ capacity }) => ({ capacity, queue: model.queue(capacity, 'coarse') }));
  const error = misfit(solved, evidence);
  if (Number.isNaN(error)) throw new Error('its queue tail is not a number');
  return { kind, model, solved, misfit: error };
}

/** The answer with its mean and its tail on the ladder worked out now: once, and where a fault can be caught. */
function onLadder({ method, mean, tail, resolution }: QueueAnswer, ladder: number[]): QueueAnswer {
  const known = new Map(ladder.map((buffer) => [buffer, tail(buffer)]));
  if ([mean, ...known.values()].some(Number.isNaN)) throw new Error('its queue answer is not a number');
  return { method, mean, resolution, tail: (buffer) => known.get(buffer) ?? tail(buffer) };
}

/** A coarse search finds the capacity. Where the model `carries` a forecast beyond the data, a finer one goes on from there. */
function answer(
  { kind, model, solved, misfit }: Tried,
  settings: ScoredSettings,
  carries: boolean,
): Answered | UnfitCandidate {
  const { capacity, buffer, target } = settings;
  let needed = modelCapacity(model, buffer, target, solved);
  if (carries && Number.isFinite(needed)) {
    needed = modelCapacity(model, buffer, target, [{ capacity: needed, queue: model.queue(needed, 'quick') }], 'quick');
  }
  if (!Number.isFinite(needed)) return { kind, unfit: 'No capacity meets the target under this model.' };
  const queue = capacity === null ? null : onLadder(model.queue(capacity, 'quick'), tailLadder(capacity, buffer));
  return { kind, model: model.spec, needed, queue, misfit };
}

function leastMisfitOf(results: ({ misfit: number } | UnfitCandidate)[]): number {
  return Math.min(...results.map((result) => ('misfit' in result ? result.misfit : Infinity)));
}

function againstBest(error: number, least: number): number {
  return ((1 + least) / (1 + error)) ** SHARPNESS;
}

/**
 * Every family fitted to a window, whose measured counts are `counts`. The models share the prior of one measured
 * candidate, or less where even the best explains the window poorly.
 */
export function modelCandidates(sample: Sample, counts: Float64Array, settings: ScoredSettings): ModelCandidates {
  if (sample.variance === 0) {
    const unfit = FAMILIES.map(({ kind }) => ({ kind, unfit: 'The counts do not vary.' }));
    return { fitted: [], unfit, leastMisfit: Infinity, range: null };
  }
  const evidence = gatherEvidence(sample, counts);
  const tried = FAMILIES.map((family) => unfitOnError(family.kind, () => tryFamily(family, sample, evidence)));
  const carries = (one: Tried): boolean =>
    isExtrapolated(settings) && againstBest(one.misfit, leastMisfitOf(tried)) >= NEGLIGIBLE;
  const results = tried.map((one) =>
    'unfit' in one ? one : unfitOnError(one.kind, () => answer(one, settings, carries(one))),
  );

  const fitted = results.filter((result) => 'misfit' in result);
  const leastMisfit = leastMisfitOf(fitted);
  const likelihoods = fitted.map((result) => againstBest(result.misfit, leastMisfit));
  const together = Math.min(1, 1 / leastMisfit);
  return {
    fitted: fitted.map((result, index) => ({ ...result, prior: (together * likelihoods[index]) / sum(likelihoods) })),
    unfit: results.filter((result) => 'unfit' in result),
    leastMisfit,
    range: settings.capacity === null ? null : meanQueueRange(sample, settings.capacity),
  };
}
