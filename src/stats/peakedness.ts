import type { Sample } from './sample.js';

/** Per slot. At the slowest, lags beyond 256 have a weight below e^−8. */
const SERVICE_RATES = [1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1];
const HOLDING_TIMES_SEEN = 8;

/**
 * The variance over the mean of the number of busy servers, were each unit of traffic offered to an infinite group of
 * exponential servers: 1 for Poisson traffic. Eckberg's z = 1 − λ/μ + μM̃(μ) is 1 plus the Laplace transform of the
 * covariance density over the rate. With arrivals spread evenly over their slots, that density is linear between lags.
 */
export function peakedness(mean: number, variance: number, autocorrelation: Float64Array): Sample['peakedness'] {
  if (mean <= 0) return [];
  const rates = SERVICE_RATES.filter((rate) => variance === 0 || rate * autocorrelation.length >= HOLDING_TIMES_SEEN);
  return rates.map((serviceRate) => {
    const survival = Math.exp(-serviceRate);
    let discounted = 0;
    for (let lag = autocorrelation.length - 1; lag > 0; lag--) {
      discounted = (discounted + autocorrelation[lag]) * survival;
    }
    const withinSlots = (variance - mean) * (serviceRate - 1 + survival);
    const betweenSlots = variance * discounted * 2 * (Math.cosh(serviceRate) - 1);
    return { serviceRate, value: Math.max(1 + (withinSlots + betweenSlots) / (mean * serviceRate ** 2), 0) };
  });
}
