/** Fits models to a window, and solves their queues. */
import type { ModelFamily, TrafficModel } from '../../models/model.js';
import type { QueueAnswer } from '../../queue/answer.js';
import type { LazySample } from '../../stats/sample.js';
import { messageOf } from '../../units/input-error.js';
import { tailLadder } from '../buffer-grid.js';
import type { KeptQueue, ModelAnswer, ModelFit } from '../scoring/model-record.js';
import { isExtrapolated, type ScoredSettings } from '../scoring/track-record.js';
import { TUNING } from '../tuning.js';
import { againstBest, gatherEvidence, leastMisfitOf, misfit, type Evidence } from './misfit.js';
import { modelCapacity, type Solved } from './model-capacity.js';

/** A family to fit, and its last answer where that is a fair place to start from. */
export interface FitRequest {
  family: ModelFamily;
  last?: ModelAnswer;
}

/** A fitted model, held against the window's own queues. */
interface Tried {
  model: TrafficModel;
  solved: Solved[];
  misfit: number;
  lastNeeded: number | undefined;
}

function unfitOnError<Result>(work: () => Result): Result | { unfit: string } {
  try {
    return work();
  } catch (error) {
    return { unfit: `It failed: ${messageOf(error)}.` };
  }
}

function tryFamily(
  { family, last }: FitRequest,
  sample: LazySample,
  evidence: () => Evidence[],
): Tried | { unfit: string } {
  const spec = family.fit(sample.whole(), last?.model);
  if ('unfit' in spec) return spec;
  const model = family.create(spec);
  const solved = evidence().map(({ capacity }) => ({ capacity, queue: model.queue(capacity, 'coarse') }));
  const error = misfit(solved, evidence());
  if (Number.isNaN(error)) throw new Error('its queue tail is not a number');
  return { model, solved, misfit: error, lastNeeded: last?.needed };
}

function onLadder({ method, mean, tail, resolution }: QueueAnswer, ladder: number[]): KeptQueue {
  const points = ladder.map((buffer) => tail(buffer));
  if ([mean, ...points].some(Number.isNaN)) throw new Error('its queue answer is not a number');
  const finiteMean = Number.isFinite(mean) ? mean : null;
  return { method, mean: finiteMean, tail: points, ...(resolution !== undefined && { resolution }) };
}

/** A coarse search finds the capacity. Where the model `carries` a forecast beyond the data, a finer one goes on from there. */
function answer(tried: Tried, { capacity, buffer, target }: ScoredSettings, carries: boolean): ModelFit['result'] {
  const { model, solved, misfit, lastNeeded } = tried;
  let needed = modelCapacity(model, buffer, target, solved, 'coarse', lastNeeded);
  if (carries && Number.isFinite(needed)) {
    needed = modelCapacity(model, buffer, target, [{ capacity: needed, queue: model.queue(needed, 'quick') }], 'quick');
  }
  if (!Number.isFinite(needed)) return { unfit: 'No capacity meets the target under this model.' };
  const queue = capacity === null ? null : onLadder(model.queue(capacity, 'quick'), tailLadder(capacity, buffer));
  return { model: { ...model.spec }, misfit, needed, queue };
}

/** Gives a function that has one result for each request. `counts` are the window's measured ones. */
export function modelFitter(
  sample: LazySample,
  counts: Float64Array,
  settings: ScoredSettings,
): (requests: FitRequest[]) => ModelFit['result'][] {
  if (sample.variance === 0) return (requests) => requests.map(() => ({ unfit: 'The counts do not vary.' }));
  let gathered: Evidence[] | undefined;
  const evidence = (): Evidence[] => (gathered ??= gatherEvidence(sample, counts));
  return (requests) => {
    const tried = requests.map((request) => unfitOnError(() => tryFamily(request, sample, evidence)));
    const carries = (one: Tried): boolean =>
      isExtrapolated(settings) && againstBest(one.misfit, leastMisfitOf(tried)) >= TUNING.weights.negligible;
    return tried.map((one) => ('unfit' in one ? one : unfitOnError(() => answer(one, settings, carries(one)))));
  };
}
