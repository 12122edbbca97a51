/** Scores the capacities that were forecast from a link's bursts against the watermarks and drops that followed. */
import { measuredCounts } from '../../queue/replay.js';
import { nextStretch } from '../scoring/safe-margin.js';
import {
  addToMean,
  EMPTY_MEAN,
  type BurstRecord,
  type ScoredSettings,
  type TrackRecord,
} from '../scoring/track-record.js';
import { gatherEvidence } from './evidence.js';
import { fitBursts, USUAL_PRIOR } from './fit.js';
import type { Inference } from './infer.js';
import { loadsOf, needOver } from './loads.js';

const NO_RECORD: BurstRecord = { stretch: 0, missed: EMPTY_MEAN, error: EMPTY_MEAN, pending: null };

/**
 * What the polls from `from` to before `to` needed, by their own loads and their own evidence. Where that is thin, the
 * bursts of the whole `inference` stand in. Null where under half of them were measured.
 */
export function neededInside(inference: Inference, from: number, to: number): number | null {
  const { polls, stretches, scope, anchor, logExcess } = inference;
  const counts = measuredCounts(polls.offered.subarray(from, to));
  if (from < 0 || 2 * counts.length < to - from) return null;
  const part = (values: Float64Array | null): Float64Array | null => values && values.subarray(from, to);
  const within = {
    offered: polls.offered.subarray(from, to),
    lost: part(polls.lost),
    backlog: part(polls.backlog),
    peakBacklog: part(polls.peakBacklog),
  };
  const own = stretches.map((each) => ({
    ...each,
    from: Math.max(each.from - from, 0),
    to: Math.min(each.to, to) - from,
  }));
  const evidence = gatherEvidence(within, own, scope);
  const seen = evidence.polls.dropped + evidence.polls.queued > 0;
  const prior = { centre: logExcess, spread: USUAL_PRIOR.spread / 2 };
  return needOver(
    seen ? fitBursts(evidence, anchor, 0.5, prior).likeliest : inference.likeliest,
    loadsOf(counts),
    anchor,
  );
}

/** The `last` record's scores at `slot`, with its forecast scored if that one's horizon ends here. */
export function scoreBursts(
  last: TrackRecord | null,
  inference: Inference,
  slot: number,
  settings: ScoredSettings,
): BurstRecord {
  const same = (['horizon', 'buffer', 'target', 'confidence'] as const).every(
    (key) => last?.asked[key] === settings[key],
  );
  if (!last?.bursts || !same) return NO_RECORD;
  const { pending, stretch, missed, error } = last.bursts;
  const { length } = inference.polls.offered;
  const due = pending && slot === last.slot + settings.horizon;
  const needed = due ? neededInside(inference, length - settings.horizon, length) : null;
  if (!pending?.required || !needed) return { ...last.bursts, pending: null };
  const miss = needed > pending.safe;
  return {
    stretch: nextStretch(stretch, miss, settings.confidence),
    missed: addToMean(missed, Number(miss)),
    error: addToMean(error, Math.abs(Math.log(needed / pending.required))),
    pending: null,
  };
}
