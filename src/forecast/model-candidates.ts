import { FAMILIES } from '../models/families.js';
import type { ModelFamily } from '../models/model.js';
import type { QueueAnswer } from '../queue/answer.js';
import type { Sample } from '../stats/sample.js';
import type { UnfitCandidate } from './assessment.js';
import { tailLadder } from './buffer-grid.js';
import type { Candidate } from './candidate.js';
import { gatherEvidence, misfit, type Evidence } from './misfit.js';
import { modelCapacity } from './model-capacity.js';
import type { Asked } from './track-record.js';
import { sum } from './weighted.js';

/** A model's share goes as (1 + misfit) to minus this power: gently, as the points of a tail are far from independent. */
const SHARPNESS = 3;

export interface ModelCandidates {
  fitted: Candidate[];
  unfit: UnfitCandidate[];
  /** The misfit of the model that explains the window best; Infinity with none. */
  leastMisfit: number;
}

type Fitted = Omit<Candidate, 'prior'> & { misfit: number };

/** The answer with its mean and its tail on the ladder worked out now: once, and where a fault can be caught. */
function onLadder({ method, mean, tail, resolution }: QueueAnswer, ladder: number[]): QueueAnswer {
  const known = new Map(ladder.map((buffer) => [buffer, tail(buffer)]));
  if ([mean, ...known.values()].some(Number.isNaN)) throw new Error('its queue answer is not a number');
  return { method, mean, resolution, tail: (buffer) => known.get(buffer) ?? tail(buffer) };
}

function fitFamily(
  family: ModelFamily,
  sample: Sample,
  evidence: Evidence[],
  { capacity, buffer, target }: Asked,
): Fitted | UnfitCandidate {
  const { kind } = family;
  const spec = family.fit(sample);
  if ('unfit' in spec) return { kind, unfit: spec.unfit };
  const model = family.create(spec);
  const solved = evidence.map((seen) => ({ capacity: seen.capacity, queue: model.queue(seen.capacity) }));
  const needed = modelCapacity(model, buffer, target, solved);
  if (!Number.isFinite(needed)) return { kind, unfit: 'No capacity meets the target under this model.' };
  const error = misfit(solved, evidence);
  if (Number.isNaN(error)) throw new Error('its queue tail is not a number');
  const queue = capacity === null ? null : onLadder(model.queue(capacity), tailLadder(capacity, buffer));
  return { kind, model: spec, needed, queue, misfit: error };
}

/**
 * Every family fitted to a window, whose measured counts are `counts`. The models share the prior of one measured
 * candidate, or less where even the best explains the window poorly.
 */
export function modelCandidates(sample: Sample, counts: Float64Array, asked: Asked): ModelCandidates {
  if (sample.variance === 0) {
    const unfit = FAMILIES.map(({ kind }) => ({ kind, unfit: 'The counts do not vary.' }));
    return { fitted: [], unfit, leastMisfit: Infinity };
  }
  const evidence = gatherEvidence(sample, counts);
  const results = FAMILIES.map((family) => {
    try {
      return fitFamily(family, sample, evidence, asked);
    } catch (error) {
      return { kind: family.kind, unfit: `It failed: ${error instanceof Error ? error.message : String(error)}.` };
    }
  });
  const fitted = results.filter((result) => 'misfit' in result);
  const leastMisfit = Math.min(...fitted.map((result) => result.misfit));
  const likelihoods = fitted.map((result) => ((1 + leastMisfit) / (1 + result.misfit)) ** SHARPNESS);
  const together = Math.min(1, 1 / leastMisfit);
  return {
    fitted: fitted.map((result, index) => ({ ...result, prior: (together * likelihoods[index]) / sum(likelihoods) })),
    unfit: results.filter((result) => 'unfit' in result),
    leastMisfit,
  };
}
