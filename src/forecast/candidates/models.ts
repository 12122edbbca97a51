/** The models as candidates: their kept fits, with those that are due made anew. */
import { FAMILIES } from '../../models/families.js';
import { meanQueueRange, type MeanQueueRange } from '../../models/mean-queue-range.js';
import type { ModelFamily } from '../../models/model.js';
import type { QueueAnswer } from '../../queue/answer.js';
import type { LazySample } from '../../stats/sample.js';
import type { UnfitCandidate } from '../assessment.js';
import { tailLadder } from '../buffer-grid.js';
import type { KeptQueue, ModelFit, ModelRecord } from '../scoring/model-record.js';
import { isExtrapolated, type CapacityRecord, type ScoredSettings } from '../scoring/track-record.js';
import { weighByRecord } from '../scoring/weights.js';
import { sum } from '../weighted.js';
import type { Candidate } from './candidate.js';
import { modelFitter } from './fit-models.js';
import { replayed, replayedNeed } from './measured.js';
import { againstBest, leastMisfitOf } from './misfit.js';
import {
  areAllDue,
  isAssessedAgain,
  nextDue,
  paidAfter,
  hasDrifted,
  isNear,
  isRangeDue,
  summarizeWindow,
  type Moment,
  type Standing,
} from './refit-schedule.js';

export interface ModelCandidates {
  fitted: Candidate[];
  unfit: UnfitCandidate[];
  /** The misfit of the model that explains its window best; Infinity with none. */
  leastMisfit: number;
  /** Null without a capacity, and where it is unknown. */
  range: MeanQueueRange | null;
  record: ModelRecord;
}

/** What the schedule of refits goes by. */
export interface ModelHistory extends Pick<Moment, 'slot' | 'boundary' | 'windowSlots'> {
  /** Null where no fit holds for the present settings. */
  kept: ModelRecord | null;
  measured: Candidate[];
  capacities: CapacityRecord | null;
}

function answerOnLadder(ladder: number[], { method, mean, tail, resolution }: KeptQueue): QueueAnswer {
  return { method, mean: mean ?? Infinity, tail: (buffer) => tail[ladder.indexOf(buffer)], resolution };
}

/** The models share the prior of one measured candidate, or less where even the best explains the window poorly. */
function candidatesOf(fits: ModelFit[], slot: number, { capacity, buffer }: ScoredSettings): Candidate[] {
  const ladder = tailLadder(capacity ?? 0, buffer);
  const least = leastMisfitOf(fits.map(({ result }) => result));
  const likelihoods = fits.map(({ result }) => ('unfit' in result ? 0 : againstBest(result.misfit, least)));
  const candidates: Candidate[] = [];
  for (const [index, { kind, result, slot: fittedAt }] of fits.entries()) {
    if ('unfit' in result) continue;
    const prior = (Math.min(1, 1 / least) * likelihoods[index]) / sum(likelihoods);
    const queue = result.queue && answerOnLadder(ladder, result.queue);
    candidates.push({ kind, model: result.model, prior, needed: result.needed, queue, fitAgeSlots: slot - fittedAt });
  }
  return candidates;
}

function standingsOf(
  fits: ModelFit[],
  { slot, measured, capacities }: ModelHistory,
  settings: ScoredSettings,
): Standing[] {
  const models = candidatesOf(fits, slot, settings);
  const weighted = capacities ? weighByRecord([...measured, ...models], capacities, false) : [];
  const priors = sum(models.map(({ prior }) => prior));
  return fits.map((fit) => {
    const { weight = 0, prior = 0 } = weighted.find(({ kind }) => kind === fit.kind) ?? {};
    return { slot: fit.slot, window: fit.window, weight, share: prior && prior / priors };
  });
}

/** Every family's fit, renewed where that is due and the budget allows, and how each then stands. */
function currentFits(
  fit: ReturnType<typeof modelFitter>,
  history: ModelHistory,
  now: Moment,
  settings: ScoredSettings,
): { fits: ModelFit[]; paidAt: number; standings: Standing[] } {
  const { slot, window } = now;
  const { kept } = history;
  const keptOf = (family: ModelFamily): ModelFit | undefined => kept?.fits.find(({ kind }) => kind === family.kind);
  const renew = (families: ModelFamily[]): ModelFit[] => {
    const requests = families.map((family) => {
      const last = keptOf(family);
      return { family, last: last && 'model' in last.result && isNear(last, now) ? last.result : undefined };
    });
    return fit(requests).map((result, index) => ({ kind: families[index].kind, slot, window, result }));
  };
  const known = FAMILIES.flatMap((family) => keptOf(family) ?? []);
  const again = isAssessedAgain(known, now);
  const all = known.length < FAMILIES.length || (!again && areAllDue(known, now));
  const fits = all ? renew(FAMILIES) : known;
  let paidAt = all ? 0 : (kept?.paidAt ?? 0);
  // Each new fit shifts the weights, perhaps to one that the window has left behind.
  for (;;) {
    const standings = standingsOf(fits, history, settings);
    const due = all || again ? -1 : nextDue(standings, paidAt, now);
    if (due < 0) return { fits, paidAt, standings };
    [fits[due]] = renew([FAMILIES[due]]);
    paidAt = paidAfter(fits[due], paidAt, now);
  }
}

/** The window is itself a source with its mean and autocorrelation, so its own mean queue lies in the range. */
function rangeWith(ends: MeanQueueRange | null, measured: Candidate[]): MeanQueueRange | null {
  const own = replayed(measured)?.queue?.mean;
  return ends && own !== undefined ? { low: Math.min(ends.low, own), high: Math.max(ends.high, own) } : ends;
}

const NO_HISTORY = { slot: 0, boundary: true, windowSlots: 0, kept: null, measured: [], capacities: null };

/** Every family, for a window whose measured counts are `counts`. Without a `history` each is fitted anew. */
export function modelCandidates(
  sample: LazySample,
  counts: Float64Array,
  settings: ScoredSettings,
  history: ModelHistory = NO_HISTORY,
): ModelCandidates {
  const { slot, boundary, windowSlots, kept, measured } = history;
  const { horizon, capacity } = settings;
  const window = summarizeWindow(sample, replayedNeed(measured));
  const now = { slot, window, boundary, windowSlots, horizon, capacity, extrapolated: isExtrapolated(settings) };
  const { fits, paidAt, standings } = currentFits(modelFitter(sample, counts, settings), history, now, settings);
  const fitted = candidatesOf(fits, slot, settings);
  for (const candidate of fitted) {
    const standing = standings[fits.findIndex(({ kind }) => kind === candidate.kind)];
    if (hasDrifted(standing, now)) candidate.stale = isNear(standing, now) ? 'drifted' : 'far';
  }
  const range =
    kept && !isRangeDue(kept.range, now)
      ? kept.range
      : { slot, window, ends: capacity === null ? null : meanQueueRange(sample, capacity) };
  return {
    fitted,
    unfit: fits.flatMap(({ kind, result }) => ('unfit' in result ? { kind, unfit: result.unfit } : [])),
    leastMisfit: leastMisfitOf(fits.map(({ result }) => result)),
    range: rangeWith(range.ends, measured),
    record: { fits, paidAt, range },
  };
}
