/** The track record of a port's classes. */
import { nextStretch } from '../scoring/safe-margin.js';
import {
  addToMean,
  EMPTY_MEAN,
  type ClassRecord,
  type RunningMean,
  type ScoredSettings,
  type TrackRecord,
} from '../scoring/track-record.js';
import type { ClassAccuracy } from './class-report.js';
import type { ClassState } from './predictor.js';

type Scores = ClassRecord['classes'][number];
type Score = Scores['loss'];

const NO_SCORE: Score = { predicted: EMPTY_MEAN, realised: EMPTY_MEAN, pending: null };
const NO_NEEDS: ClassRecord['needs'] = { stretch: 0, missed: EMPTY_MEAN, error: EMPTY_MEAN, pending: null };

function scored({ predicted, realised, pending }: Score, outcome: number | null): Score {
  if (pending === null || outcome === null) return { predicted, realised, pending: null };
  return { predicted: addToMean(predicted, pending), realised: addToMean(realised, outcome), pending: null };
}

/** What the last horizon did: each class's outcome, and the capacity that all needed, where that can be seen. */
export interface Realised {
  classes: ({ name: string } & ClassState['lastHorizon'])[];
  needed: () => number | null;
}

/** The `last` record's scores at `slot`, with its forecasts scored if their horizon ends here. */
export function scoreClasses(
  last: TrackRecord | null,
  realised: Realised,
  slot: number,
  settings: ScoredSettings,
): ClassRecord {
  const same = (['horizon', 'target', 'confidence'] as const).every((key) => last?.asked[key] === settings[key]);
  const kept = same ? last?.classes : undefined;
  const due = slot === (last?.slot ?? NaN) + settings.horizon;
  const classes = realised.classes.map(({ name, loss, late }) => {
    const before = kept?.classes.find((each) => each.name === name);
    return {
      name,
      loss: scored(before?.loss ?? NO_SCORE, due ? loss : null),
      late: scored(before?.late ?? NO_SCORE, due ? late : null),
    };
  });
  const { pending, stretch, missed, error } = kept?.needs ?? NO_NEEDS;
  const needed = due && pending?.required ? realised.needed() : null;
  if (!pending || !needed || needed === Infinity) return { classes, needs: { stretch, missed, error, pending: null } };
  const miss = needed > pending.safe;
  const needs = {
    stretch: nextStretch(stretch, miss, settings.confidence),
    missed: addToMean(missed, Number(miss)),
    error: addToMean(error, Math.min(Math.abs(Math.log(needed / pending.required)), 1)),
    pending: null,
  };
  return { classes, needs };
}

export function classAccuracy({ loss, late }: Scores): ClassAccuracy {
  const meanOf = ({ count, mean }: RunningMean): number | null => (count > 0 ? mean : null);
  return {
    horizons: Math.max(loss.realised.count, late.realised.count),
    predictedLoss: meanOf(loss.predicted),
    realisedLoss: meanOf(loss.realised),
    predictedLate: meanOf(late.predicted),
    realisedLate: meanOf(late.realised),
  };
}
