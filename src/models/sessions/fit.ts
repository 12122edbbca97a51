import { minimize, type Minimum } from '../../numeric/minimize.js';
import type { Sample } from '../../stats/sample.js';
import type { Unfit } from '../model.js';
import { CLEAR_GAIN, fitOctaves, octavesOf, shapeOf, whiteMisfit, type Octaves } from '../octave-fit.js';
import { scaleEntry } from '../work-scale.js';
import { Activity } from './activity.js';
import { sessionsSchema, type SessionsSpec } from './schema.js';

const [LEAST_SHAPE, GREATEST_SHAPE] = [1.05, 1.95];
/** In slots. Counts say next to nothing about shorter sessions. */
const LEAST_DURATION = 0.1;
/** The interval of the Hurst exponent must reach beyond this. */
const LEAST_HURST = 0.55;

interface Trial {
  /** One session a slot: only its durations count. */
  activity: Activity;
  scale: number;
  /** The work that a session sends in a slot. */
  workRate: number;
  /** In log-likelihood: of the variances alone, and with the skewness. */
  varianceMisfit: number;
  misfit: number;
}

/**
 * Fits the variance at every time scale, and the skewness, which tells a few fast sessions from many slow ones.
 * Given the durations, the variances are linear in the scale and the work rate; the durations are searched.
 */
export function fitSessions(sample: Sample): SessionsSpec | Unfit {
  if (!sample.hurst) return { unfit: 'the window gives no estimate of the Hurst exponent' };
  if (sample.hurst.high <= LEAST_HURST) return { unfit: 'the counts show no long memory' };
  const octaves = octavesOf(sample);
  const free = search(sample, octaves);
  if (whiteMisfit(octaves) - free.varianceMisfit < CLEAR_GAIN) {
    return { unfit: 'the variance grows no faster with the time scale than that of noise' };
  }
  const unscaled = trial(sample, octaves, free.activity, { noise: sample.mean });
  const keepsUnit = unscaled.workRate > 0 && unscaled.misfit < free.misfit + CLEAR_GAIN;
  const { activity, scale, workRate } = keepsUnit ? unscaled : free;
  const spec: SessionsSpec = {
    kind: 'sessions',
    sessionRate: sample.mean / (workRate * activity.meanDuration),
    packetRate: workRate / scale,
    shape: activity.shape,
    minDuration: activity.minDuration,
    ...scaleEntry(scale),
  };
  return sessionsSchema.safeParse(spec).success ? spec : { unfit: 'the fitted rates are out of range' };
}

/** The misfit has plateaus where the sessions add nothing, so a scan of durations comes before the local search. */
function search(sample: Sample, octaves: Octaves): Trial {
  const at = (shape: number, logDuration: number): Trial =>
    trial(sample, octaves, new Activity(1, shape, Math.exp(logDuration)), {});
  const [shortest, longest] = [Math.log(LEAST_DURATION), Math.log(Math.max(...octaves.lengths) / 2)];
  const scan = Array.from({ length: Math.ceil(longest - shortest) }, (_, step) => at(1.5, shortest + step).misfit);
  const start = shortest + scan.indexOf(Math.min(...scan));
  const [low, high] = [Math.max(shortest, start - 2), Math.min(longest, start + 2)];
  const bestFor = (shape: number): Minimum => minimize((tried) => at(shape, tried).misfit, low, high, 0.05);
  const shape = minimize((tried) => bestFor(tried).value, LEAST_SHAPE, GREATEST_SHAPE, 0.02).at;
  return at(shape, bestFor(shape).at);
}

function trial(sample: Sample, octaves: Octaves, activity: Activity, fixed: { noise?: number }): Trial {
  const perWorkRate = shapeOf(octaves, (slots) => (sample.mean * activity.overlapMoment(2, slots)) / activity.mean);
  const { noise, weight: workRate, misfit: varianceMisfit } = fitOctaves(octaves, perWorkRate, fixed);
  const scale = noise / sample.mean;
  const misfit = varianceMisfit + skewnessMisfit(sample, activity, scale, workRate);
  return { activity, scale, workRate, varianceMisfit, misfit };
}

/** The error of a window's skewness is large, since long memory leaves it few independent looks. */
function skewnessMisfit({ mean, skewness }: Sample, activity: Activity, scale: number, workRate: number): number {
  const second = (workRate * activity.overlapMoment(2, 1)) / activity.mean;
  const third = (workRate * workRate * activity.overlapMoment(3, 1)) / activity.mean;
  const modelled = (scale * scale + 3 * scale * second + third) / Math.sqrt(mean * (scale + second) ** 3);
  const seen = skewness ?? 0;
  return ((modelled - seen) / (0.05 + 0.1 * Math.abs(seen))) ** 2 / 2;
}
