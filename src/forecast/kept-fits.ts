/** Fitting is most of a refresh, so a live link's refreshes between boundaries may use the last boundary's models. */
import type { Sample } from '../stats/sample.js';
import { tailLadder } from './buffer-grid.js';
import type { ModelCandidates } from './model-candidates.js';
import type { Asked, KeptFits, TrackRecord } from './track-record.js';

/** A window is like the fitted one while its mean, spread and need have each moved by less than these shares. */
const ALIKE = { mean: 0.1, deviation: 0.05, needed: 0.2 };

type Likeness = KeptFits['window'];

/** `needed` is the capacity that the window itself needed. */
export function likenessOf({ mean, variance }: Sample, needed: number): Likeness {
  return { mean, deviation: Math.sqrt(variance), needed };
}

/** The models as plain JSON for the record. */
export function keepFits({ fitted, ...rest }: ModelCandidates, window: Likeness, asked: Asked): KeptFits {
  const ladder = tailLadder(asked.capacity ?? 0, asked.buffer);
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

/** The record's models, if they answer this question and were fitted, under a horizon ago, to a window like this one. */
export function recallFits(
  record: TrackRecord | null,
  slot: number,
  window: Likeness,
  asked: Asked,
): ModelCandidates | null {
  if (!record?.fits || slot < record.slot || slot >= record.slot + asked.horizon) return null;
  const same = (['horizon', 'capacity', 'buffer', 'target'] as const).every((key) => record.asked[key] === asked[key]);
  if (!same || !isAlike(record.fits.window, window, asked.capacity)) return null;
  const { fitted, unfit, leastMisfit, range } = record.fits;
  const ladder = tailLadder(asked.capacity ?? 0, asked.buffer);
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
function isAlike(then: Likeness, now: Likeness, capacity: number | null): boolean {
  const scales = {
    mean: Math.min(then.deviation, Math.abs((capacity ?? Infinity) - then.mean)),
    deviation: then.deviation,
    needed: Math.max(then.needed - then.mean, then.deviation),
  };
  return (['mean', 'deviation', 'needed'] as const).every(
    (key) => Math.abs(now[key] - then[key]) < ALIKE[key] * scales[key],
  );
}
