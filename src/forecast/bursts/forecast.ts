/** A forecast of the polls, with the bursts inside them added. */
import type { Forecast, ForecastSettings } from '../assessment.js';
import type { Blend } from '../blend.js';
import { tailLadder } from '../buffer-grid.js';
import { newest } from '../candidates/level.js';
import { needOf } from '../candidates/need.js';
import { DELAY_PERCENTILES } from '../report/delay.js';
import { leastBuffer } from '../required-buffer.js';
import { byLoad, DEPTHS } from './by-load.js';
import type { Inference } from './infer.js';
import { growthOver, loadsOf, lossOver, needOver, tailOver, whereTailIs, type Loads } from './loads.js';

/** Fewer polls do not show how a link's load is spread. */
export const FEWEST_POLLS = 64;
/** No delay is given as less than this share of the buffer's. */
const SHORTEST_DELAY = 1e-4;

/** The last horizon's loads, moved to where the blend expects the next one's. */
function expectedLoads(counts: Float64Array, blend: Blend, { horizon, buffer, target }: ForecastSettings): Loads {
  for (const polls of [newest(counts, Math.max(horizon, FEWEST_POLLS)), counts]) {
    const need = needOf(polls, { buffer: buffer ?? 0, target });
    if (need > 0 && blend.needed > 0) return loadsOf(polls, blend.needed / need);
  }
  return loadsOf(counts);
}

export function queueInside(
  inference: Inference,
  loads: Loads,
  capacity: number,
  { slotSeconds, target }: Pick<ForecastSettings, 'slotSeconds' | 'target'>,
): Pick<Forecast, 'requiredBuffer' | 'tail' | 'meanQueue' | 'delay'> {
  const { buffer } = inference.scope;
  const tail = (level: number): number => tailOver(inference.likeliest, loads, capacity, level);
  return {
    requiredBuffer: leastBuffer(tail, target, SHORTEST_DELAY * buffer, capacity / 10),
    tail: tailLadder(capacity, buffer).map((level) => ({ buffer: level, probability: tail(level) })),
    meanQueue: buffer * DEPTHS.reduce((total, { level, width }) => total + width * tail(level * buffer), 0),
    delay: DELAY_PERCENTILES.map((percentile) => {
      const share = 1 - percentile / 100;
      const queue = tail(buffer) >= share ? buffer : whereTailIs(tail, share, SHORTEST_DELAY * buffer, buffer);
      return { percentile, seconds: (queue / capacity) * slotSeconds };
    }),
  };
}

export interface PolledForecast {
  /** Of the polls as they are, and with the port's own loss at each load. It has no queue. */
  ofPolls: Forecast;
  blend: Blend;
  /** The window's measured polls, of which some hold traffic. */
  counts: Float64Array;
  /** The log of the factor on the safe margin. */
  stretch: number;
}

/** Assumed bursts widen the safe capacity and bound the growth, and are too loose a guess for anything else. */
export function forecastWithBursts(inference: Inference, polled: PolledForecast, settings: ForecastSettings): Forecast {
  const { basis, likeliest, cautious, anchor, sampleAgeSeconds } = inference;
  const { ofPolls, blend, counts, stretch } = polled;
  const { capacity, buffer, target, slotSeconds } = settings;
  const loads = expectedLoads(counts, blend, settings);
  const perSlot = (rate: number | null): number => (rate ?? 0) * slotSeconds;
  const [pollsRequired, pollsSafe] = [perSlot(ofPolls.requiredCapacity), perSlot(ofPolls.safeCapacity)];
  const cautiousNeed = needOver(cautious, loads, anchor);
  const growthLimit = capacity && growthOver(basis === 'assumed' ? cautious : likeliest, loads, capacity, anchor);
  if (basis === 'assumed') {
    const margin = Math.hypot(pollsSafe - pollsRequired, Math.max(cautiousNeed - pollsRequired, 0));
    return { ...ofPolls, basis, growthLimit, safeCapacity: (pollsRequired + margin) / slotSeconds };
  }

  const need = needOver(likeliest, loads, anchor);
  // The port's own loss at each load has the last word on a link that loses more than the target.
  const required = Math.max(need, blend.needed, (ofPolls.lossRatio ?? 0) > target ? pollsRequired : 0);
  const loadMargin = blend.needed > 0 ? (required * blend.margin) / blend.needed : 0;
  const safe = required + Math.hypot(loadMargin, cautiousNeed - need) * Math.exp(stretch);
  const capacities = { requiredCapacity: required / slotSeconds, safeCapacity: safe / slotSeconds };
  if (capacity === null) return { ...ofPolls, ...capacities, basis };
  return {
    ...ofPolls,
    ...capacities,
    ...(buffer === anchor.buffer && queueInside(inference, loads, capacity, settings)),
    overflowProbability: tailOver(likeliest, loads, capacity, anchor.buffer),
    lossRatio: Math.max(ofPolls.lossRatio ?? 0, lossOver(likeliest, loads, capacity, anchor.buffer)),
    basis,
    growthLimit,
    extrapolated: false,
    bursts: { hurst: likeliest.hurst, sampleAgeSeconds, byLoad: byLoad(inference, capacity) },
  };
}
