/** Fitting is most of a refresh, so a live link's refreshes between boundaries may use the last boundary's models. */
import type { Sample } from '../../stats/sample.js';
import { tailLadder } from '../buffer-grid.js';
import type { ModelCandidates } from './models.js';
import type { ScoredSettings, KeptFits, TrackRecord } from '../scoring/track-record.js';

/** A window is like the fitted one while its mean, spread and need have each moved by less than these shares. */
const ALIKE = { mean: 0.1, deviation: 0.05, needed: 0.2 };

type WindowSummary = KeptFits['window'];

/** `needed` is the capacity that the window itself needed. */
export function summarizeWindow({ mean, variance }: Sample, needed: number): WindowSummary {
  return { mean, deviation: Math.sqrt(variance), needed };
}

/** The models as plain JSON for the record. */
export function keepFits(
  { fitted, ...rest }: ModelCandidates,
  window: WindowSummary,
  settings: ScoredSettings,
): KeptFits {
  const ladder = tailLadder(settings.capacity ?? 0, settings.buffer);
  return {
    ...rest,
    window,
    fitted: fitted.map(({ kind, model, prior, needed, queue }) => ({
      model: { ...model, kind },
      prior,
      needed,
      queue: queue && {
        method: queue.method,
        mean: Number.isFinite(queue.mean) ? queue.mean : null,
        tail: ladder.map((buffer) => queue.tail(buffer)),
        ...(queue.resolution !== undefined && { resolution: queue.resolution }),
      },
    })),
  };
}

/** The record's models, if they were made under these settings and were fitted, under a horizon ago, to a window like this one. */
export function recallFits(
  record: TrackRecord | null,
  slot: number,
  window: WindowSummary,
  settings: ScoredSettings,
): ModelCandidates | null {
  if (!record?.fits || slot < record.slot || slot >= record.slot + settings.horizon) return null;
  const same = (['horizon', 'capacity', 'buffer', 'target'] as const).every(
    (key) => record.asked[key] === settings[key],
  );
  if (!same || !isAlike(record.fits.window, window, settings.capacity)) return null;
  const { fitted, unfit, leastMisfit, range } = record.fits;
  const ladder = tailLadder(settings.capacity ?? 0, settings.buffer);
  return {
    leastMisfit,
    range,
    unfit,
    fitted: fitted.map(({ queue, ...rest }) => ({
      ...rest,
      kind: rest.model.kind,
      queue: queue && { ...queue, mean: queue.mean ?? Infinity, tail: (buffer) => queue.tail[ladder.indexOf(buffer)] },
    })),
  };
}

/** A queue feels a move of the mean beside the spread, and near full load beside the spare capacity. */
function isAlike(then: WindowSummary, now: WindowSummary, capacity: number | null): boolean {
  const scales = {
    mean: Math.min(then.deviation, Math.abs((capacity ?? Infinity) - then.mean)),
    deviation: then.deviation,
    needed: Math.max(then.needed - then.mean, then.deviation),
  };
  return (['mean', 'deviation', 'needed'] as const).every(
    (key) => Math.abs(now[key] - then[key]) < ALIKE[key] * scales[key],
  );
}
