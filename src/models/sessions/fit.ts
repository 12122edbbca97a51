import { minimize, type Minimum } from '../../numeric/minimize.js';
import type { Sample } from '../../stats/sample.js';
import type { Unfit } from '../model.js';
import { Activity } from './activity.js';
import { sessionsSchema, type SessionsSpec } from './schema.js';

const [LEAST_SHAPE, GREATEST_SHAPE] = [1.05, 1.95];
/** In slots. Counts say next to nothing about shorter sessions. */
const LEAST_DURATION = 0.1;
/** No scale's variance is trusted to less than this share: real traffic follows no model so closely. */
const LEAST_ERROR = 0.02;
/** Packet noise keeps at least this share of the variance between neighbouring slots. */
const LEAST_NOISE = 1e-3;
/** A scale of 1 is kept unless another fits better by this much χ². */
const SCALE_PENALTY = 6;
/** Independent counts seldom show this much χ² a scale. */
const NOISE_MISFIT = 2.5;

const NO_GROWTH: Unfit = { unfit: 'the variance grows no faster with the time scale than that of noise' };

/** The variance of the difference between two adjacent blocks' totals, which does not depend on the window's mean. */
interface Contrast {
  slots: number;
  variance: number;
  /** One over the square of its relative error. */
  weight: number;
}

/** What a unit of scale, and a unit of work rate, add to a contrast, as shares of the measured one. */
interface Share {
  noise: number;
  swing: number;
  weight: number;
}

interface Trial {
  /** One session a slot: only its durations count. */
  activity: Activity;
  scale: number;
  /** The work that a session sends in a slot. */
  workRate: number;
  misfit: number;
}

/**
 * Fits the variance at every time scale, and the skewness, which tells a few fast sessions from many slow ones.
 * Given the durations, the variances are linear in the scale and the work rate; the durations are searched.
 */
export function fitSessions(sample: Sample): SessionsSpec | Unfit {
  if (!sample.hurst || sample.hurst.high <= 0.55) return { unfit: 'the counts show no long memory' };
  const contrasts = contrastsOf(sample);
  if (contrasts.length < 4) return { unfit: 'the counts vary at too few time scales' };
  if (noiseMisfit(contrasts) < NOISE_MISFIT * contrasts.length) return NO_GROWTH;

  const free = search(sample, contrasts);
  const unscaled = trial(sample, contrasts, free.activity, 1);
  const { activity, scale, workRate } = unscaled.misfit < free.misfit + SCALE_PENALTY ? unscaled : free;
  if (!(workRate * activity.meanDuration > 1e-9 * scale)) return NO_GROWTH;
  const spec: SessionsSpec = {
    kind: 'sessions',
    sessionRate: sample.mean / (workRate * activity.meanDuration),
    packetRate: workRate / scale,
    shape: activity.shape,
    minDuration: activity.minDuration,
    ...(scale !== 1 && { scale }),
  };
  return sessionsSchema.safeParse(spec).success ? spec : { unfit: 'the fitted rates are out of range' };
}

function contrastsOf({ varianceTime, measured }: Sample): Contrast[] {
  return varianceTime
    .slice(0, -1)
    .map(({ slots, variance }, index) => ({
      slots,
      variance: 4 * variance - varianceTime[index + 1].variance,
      weight: 1 / ((4 * slots) / measured + LEAST_ERROR ** 2),
    }))
    .filter(({ variance }) => variance > 0);
}

/** The misfit has plateaus where the sessions add nothing, so a scan of durations comes before the local search. */
function search(sample: Sample, contrasts: Contrast[]): Trial {
  const at = (shape: number, logDuration: number): Trial =>
    trial(sample, contrasts, new Activity(1, shape, Math.exp(logDuration)));
  const [shortest, longest] = [Math.log(LEAST_DURATION), Math.log(contrasts[contrasts.length - 1].slots)];
  const scan = Array.from({ length: Math.ceil(longest - shortest) }, (_, step) => at(1.5, shortest + step).misfit);
  const start = shortest + scan.indexOf(Math.min(...scan));
  const [low, high] = [Math.max(shortest, start - 2), Math.min(longest, start + 2)];
  const bestFor = (shape: number): Minimum => minimize((tried) => at(shape, tried).misfit, low, high, 0.05);
  const shape = minimize((tried) => bestFor(tried).value, LEAST_SHAPE, GREATEST_SHAPE, 0.02).at;
  return at(shape, bestFor(shape).at);
}

/** The misfit of independent counts, whose contrasts grow in proportion to the block. */
function noiseMisfit(contrasts: Contrast[]): number {
  const weighted = (of: (contrast: Contrast) => number): number =>
    contrasts.reduce((sum, contrast) => sum + contrast.weight * of(contrast), 0);
  const level = ({ slots, variance }: Contrast): number => Math.log(variance / slots);
  const mean = weighted(level) / weighted(() => 1);
  return weighted((contrast) => (level(contrast) - mean) ** 2);
}

function trial(sample: Sample, contrasts: Contrast[], activity: Activity, fixedScale?: number): Trial {
  const perSession = sample.mean / activity.mean;
  const shares = contrasts.map(({ slots, variance, weight }) => ({
    noise: (2 * slots * sample.mean) / variance,
    swing: (perSession * (4 * activity.overlapMoment(2, slots) - activity.overlapMoment(2, 2 * slots))) / variance,
    weight,
  }));
  const { scale, workRate } = bestRates(shares, fixedScale);
  let misfit = skewnessMisfit(sample, activity, scale, workRate);
  for (const { noise, swing, weight } of shares) misfit += weight * Math.log(scale * noise + workRate * swing) ** 2;
  return { activity, scale, workRate, misfit };
}

/** Least squares in the logarithms, by Gauss-Newton steps from the linear answer. */
function bestRates(shares: Share[], fixedScale?: number): { scale: number; workRate: number } {
  let [scale, workRate] = [0, 0];
  for (let round = 0; round < 3; round++) {
    let [noises, swings, noiseSquares, swingSquares, products] = [0, 0, 0, 0, 0];
    for (const { noise, swing, weight } of shares) {
      const modelled = round === 0 ? 1 : scale * noise + workRate * swing;
      const [stiffness, pull] = [weight / (modelled * modelled), (weight * (1 - Math.log(modelled))) / modelled];
      noises += pull * noise;
      swings += pull * swing;
      noiseSquares += stiffness * noise * noise;
      swingSquares += stiffness * swing * swing;
      products += stiffness * noise * swing;
    }
    const free = (noises * swingSquares - swings * products) / (noiseSquares * swingSquares - products * products);
    const withoutSwing = noises / noiseSquares;
    scale = fixedScale ?? Math.max(Math.min(free, withoutSwing), LEAST_NOISE / shares[0].noise);
    workRate = Math.max(0, (swings - scale * products) / swingSquares);
  }
  return { scale, workRate };
}

/** The error of a window's skewness is large, since long memory leaves it few independent looks. */
function skewnessMisfit({ mean, skewness }: Sample, activity: Activity, scale: number, workRate: number): number {
  const second = (workRate * activity.overlapMoment(2, 1)) / activity.mean;
  const third = (workRate * workRate * activity.overlapMoment(3, 1)) / activity.mean;
  const modelled = (scale * scale + 3 * scale * second + third) / Math.sqrt(mean * (scale + second) ** 3);
  const seen = skewness ?? 0;
  return ((modelled - seen) / (0.05 + 0.1 * Math.abs(seen))) ** 2;
}
