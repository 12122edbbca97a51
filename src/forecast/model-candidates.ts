import { FAMILIES } from '../models/families.js';
import type { ModelFamily } from '../models/model.js';
import type { Sample } from '../stats/sample.js';
import type { UnfitCandidate } from './assessment.js';
import { tailLadder } from './buffer-grid.js';
import type { Candidate } from './candidate.js';
import { gatherEvidence, misfit, type Evidence } from './misfit.js';
import { modelCapacity } from './model-capacity.js';
import type { Asked } from './track-record.js';
import { sum } from './weighted.js';

export interface ModelCandidates {
  fitted: Candidate[];
  unfit: UnfitCandidate[];
  /** The misfit of the model that explains the window best; Infinity with none. */
  leastMisfit: number;
}

type Fitted = Omit<Candidate, 'prior'> & { misfit: number };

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
  const queue = capacity === null ? null : model.queue(capacity);
  const fitted = { kind, model: spec, needed, queue, misfit: misfit(solved, evidence) };
  const answers = queue && capacity !== null ? [queue.mean, ...tailLadder(capacity, buffer).map(queue.tail)] : [];
  if ([fitted.misfit, ...answers].some(Number.isNaN)) throw new Error('its queue answer is not a number');
  return fitted;
}

/**
 * Every family fitted to a window, whose measured counts are `counts`. The models share the prior of one measured
 * candidate, or less where even the best explains the window poorly.
 */
export function modelCandidates(
  sample: Sample,
  counts: Float64Array,
  asked: Asked,
  families: ModelFamily[] = FAMILIES,
): ModelCandidates {
  if (sample.variance === 0) {
    const unfit = families.map(({ kind }) => ({ kind, unfit: 'The counts do not vary.' }));
    return { fitted: [], unfit, leastMisfit: Infinity };
  }
  const evidence = gatherEvidence(sample, counts);
  const results = families.map((family) => {
    try {
      return fitFamily(family, sample, evidence, asked);
    } catch (error) {
      return { kind: family.kind, unfit: `It failed: ${error instanceof Error ? error.message : String(error)}.` };
    }
  });
  const fitted = results.filter((result) => 'misfit' in result);
  const leastMisfit = Math.min(...fitted.map((result) => result.misfit));
  const likelihoods = fitted.map((result) => ((1 + leastMisfit) / (1 + result.misfit)) ** 6);
  const together = Math.min(1, 1 / leastMisfit);
  return {
    fitted: fitted.map((result, index) => ({ ...result, prior: (together * likelihoods[index]) / sum(likelihoods) })),
    unfit: results.filter((result) => 'unfit' in result),
    leastMisfit,
  };
}
