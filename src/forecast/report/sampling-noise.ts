import type { Statistics } from '../assessment.js';
import type { Port } from '../port/port.js';

/**
 * Takes the noise of packet sampling out of the variance, the IDC and the autocorrelation. A packet of size s that is
 * kept with probability 1/N and counted N times adds a variance of (N − 1) s², independently of every other. So the IDC
 * is too high by (N − 1) E[s²]/E[s] at every scale, where s is 1 for packets, and no covariance changes.
 *
 * The noise is estimated too, and a sampler that counts off every Nth packet adds less. So nothing is corrected to
 * below the IDC of Poisson packets. `meanSize` is at most E[s²]/E[s], and stands in where that is not known.
 */
export function withoutSamplingNoise(stats: Statistics, port: Port, meanSize: number | null): Statistics {
  const { sampling, smoothed, unit, overhead } = port;
  const { mean, variance } = stats;
  const counted = sampling?.size ?? meanSize;
  const size = unit === 'packets' ? 1 : counted && counted + (overhead ?? 0);
  // A flow that was spread over many slots shares one error among them.
  if (!sampling || smoothed || !size || !mean || !variance) return stats;
  const corrected = (idc: number): number => Math.max(idc - (sampling.oneIn - 1) * size, Math.min(idc, size));
  const kept = corrected(variance / mean) / (variance / mean);
  return {
    ...stats,
    variance: variance * kept,
    idc: stats.idc.map(({ slots, value }) => ({ slots, value: corrected(value) })),
    autocorrelation: stats.autocorrelation.map((value) => Math.max(-1, Math.min(value / kept, 1))),
  };
}
