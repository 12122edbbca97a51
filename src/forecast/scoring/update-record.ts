import { evaluate } from '../../queue/evaluate.js';
import { measuredCounts } from '../../queue/replay.js';
import { bufferGrid } from '../buffer-grid.js';
import { realisedLoss } from '../port/loss.js';
import type { PortTraffic } from '../port/offered.js';
import type { ModelRecord } from './model-record.js';
import { isForgotten, nextOutlier } from './outlier.js';
import { NO_CAPACITIES, scoreCapacity } from './score-capacity.js';
import {
  addToMean,
  MEMORY,
  EMPTY_MEAN,
  type ScoredSettings,
  type CapacityRecord,
  type QueueRecord,
  type TrackRecord,
} from './track-record.js';
import { TUNING } from '../tuning.js';

const { hindcastHorizons, leastMeasured } = TUNING.record;

interface Horizon {
  /** Its first slot in the window. */
  start: number;
  counts: Float64Array;
  before: () => Float64Array;
}

/** The whole horizons in the last `slots` of the window, oldest first. One that is mostly a gap tells nothing. */
function horizonsIn(window: Float64Array, slots: number, horizon: number): Horizon[] {
  const count = Math.min(Math.floor(Math.min(slots, window.length) / horizon), MEMORY);
  return Array.from({ length: count }, (_, index) => window.length - (count - index) * horizon)
    .map((start) => ({
      start,
      counts: measuredCounts(window.subarray(start, start + horizon)),
      before: () => measuredCounts(window.subarray(Math.max(0, start - hindcastHorizons * horizon), start)),
    }))
    .filter(({ counts }) => counts.length >= leastMeasured * horizon);
}

const NO_LOSSES = { history: EMPTY_MEAN, predicted: EMPTY_MEAN, realised: EMPTY_MEAN, pending: null };

function scoreLoss({ loss = NO_LOSSES }: QueueRecord, lost: number): QueueRecord['loss'] {
  const { history, predicted, realised, pending } = loss;
  return {
    history: addToMean(history, lost),
    predicted: pending === null ? predicted : addToMean(predicted, pending),
    realised: pending === null ? realised : addToMean(realised, lost),
    pending: null,
  };
}

/** The record with these forecasts awaiting their outcome. */
export function withPending(record: QueueRecord, overflow: number | null, loss: number | null): QueueRecord {
  return { ...record, pending: overflow, loss: { ...(record.loss ?? NO_LOSSES), pending: loss } };
}

function scoreQueue(record: QueueRecord, counts: Float64Array, capacity: number, buffer: number): QueueRecord {
  const seen = evaluate(counts, { service: capacity, buffer }, { sizes: bufferGrid(capacity, buffer) });
  const { count, pending, predicted, realised } = record;
  return {
    tail: seen.tail.map((share, index) => addToMean({ count, mean: record.tail[index] ?? 0 }, share).mean),
    predicted: pending === null ? predicted : addToMean(predicted, pending),
    realised: pending === null ? realised : addToMean(realised, seen.overflow),
    pending: null,
    ...addToMean(record, seen.mean),
  };
}

/** The parts of a record that hold for these settings at this slot; null for a part that must be learned afresh. */
function stillApplying(
  record: TrackRecord | null,
  slot: number,
  settings: ScoredSettings,
): { capacities: CapacityRecord | null; queues: QueueRecord | null } {
  const same = (key: keyof ScoredSettings): boolean => record?.asked[key] === settings[key];
  if (!record || record.slot > slot || !same('horizon') || !same('buffer')) return { capacities: null, queues: null };
  const due = slot === record.slot + settings.horizon;
  let capacities = { ...record.capacities, pending: due ? record.capacities.pending : null };
  if (!same('confidence')) {
    const pending = capacities.pending && { ...capacities.pending, safe: null };
    capacities = { ...capacities, stretch: 0, missed: EMPTY_MEAN, pending };
  }
  const queues = record.queues && (due ? record.queues : withPending(record.queues, null, null));
  return { capacities: same('target') ? capacities : null, queues: same('capacity') ? queues : null };
}

/** The models' last fits, if they hold for these settings at this slot. */
export function keptModels(record: TrackRecord | null, slot: number, settings: ScoredSettings): ModelRecord | null {
  const same = (['horizon', 'capacity', 'buffer', 'target'] as const).every(
    (key) => record?.asked[key] === settings[key],
  );
  return same && record?.models && record.slot <= slot ? record.models : null;
}

type Traffic = Pick<PortTraffic, 'offered' | 'lost'>;

function learn(record: TrackRecord | null, traffic: Traffic, slot: number, settings: ScoredSettings): TrackRecord {
  const window = traffic.offered;
  const { horizon, capacity, buffer } = settings;
  const kept = stillApplying(record, slot, settings);
  const unseenBy = (part: object | null): Horizon[] =>
    horizonsIn(window, part && record ? slot - record.slot : window.length, horizon);

  let capacities = kept.capacities ?? NO_CAPACITIES;
  for (const { counts, before } of unseenBy(kept.capacities)) {
    capacities = scoreCapacity(capacities, counts, before, settings);
  }
  capacities = { ...capacities, pending: null };
  if (capacity === null) return { slot, asked: settings, capacities, queues: null };

  let queues = kept.queues ?? {
    ...EMPTY_MEAN,
    tail: [],
    predicted: EMPTY_MEAN,
    realised: EMPTY_MEAN,
    pending: null,
  };
  for (const { counts, start } of unseenBy(kept.queues)) {
    const loss = scoreLoss(queues, realisedLoss(traffic, start, start + horizon, { capacity, buffer }));
    queues = { loss, ...scoreQueue(queues, counts, capacity, buffer) };
  }
  return { slot, asked: settings, capacities, queues: withPending(queues, null, null) };
}

/** How forecasts fared is a matter of fact, so it stays when the horizon that they missed is forgotten. */
function withAccuracyOf({ capacities, queues }: TrackRecord, record: TrackRecord): TrackRecord {
  const { missed, error } = capacities;
  const history = record.queues?.loss?.history ?? EMPTY_MEAN;
  const scores = queues && {
    predicted: queues.predicted,
    realised: queues.realised,
    loss: { ...(queues.loss ?? NO_LOSSES), history },
  };
  return {
    ...record,
    capacities: { ...record.capacities, missed, error },
    queues: record.queues && { ...record.queues, ...scores },
  };
}

/**
 * The record brought up to `slot`, with nothing pending. The last forecast is scored if its horizon ends here. Horizons
 * of the window that the record lacks, as on a first look or after the settings changed, are learned by hindcasts.
 * An outlier is forgotten by going back to the record before it, and learning the horizons since.
 */
export function updateRecord(
  record: TrackRecord | null,
  traffic: Traffic,
  slot: number,
  settings: ScoredSettings,
): TrackRecord {
  const next = learn(record, traffic, slot, settings);
  if (!record || !stillApplying(record, slot, settings).capacities) return next;
  const { outlier } = record;
  if (outlier?.waiting && isForgotten(outlier, slot, settings.horizon)) {
    const { waiting, ...forgotten } = outlier;
    return { ...withAccuracyOf(next, learn(waiting.before, traffic, slot, settings)), outlier: forgotten };
  }
  const learnedOne = slot === record.slot + settings.horizon && next.capacities.horizons !== record.capacities.horizons;
  const kept = learnedOne ? nextOutlier(record, next) : outlier;
  return kept ? { ...next, outlier: kept } : next;
}
