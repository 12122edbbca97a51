/** A port's watermarks and loss against its load, beside what its bursts give, for a reader to judge the fit by. */
import type { LoadPoint } from '../assessment.js';
import type { Inference } from './infer.js';
import { crossings, likeliestPath, lostAt, type Bursts } from './tail.js';

const POINTS = 20;
/** The levels of a sum over the queue's depths, as shares of the buffer, each with the width that it stands for. */
export const DEPTHS = Array.from({ length: 16 }, (_, step) => ({
  level: 2 ** (-(step + 0.5) / 2),
  width: 2 ** (-step / 2) - 2 ** (-(step + 1) / 2),
}));

function meanWatermark({ hurst, scale }: Bursts, load: number, capacity: number, buffer: number): number {
  const passes = (level: number): number => -Math.expm1(-crossings(likeliestPath(hurst, load, capacity, level), scale));
  return buffer * DEPTHS.reduce((total, { level, width }) => total + width * passes(level * buffer), 0);
}

/** At twentieths of the `capacity`, from the polls that had it. */
export function byLoad({ polls, stretches, scope: { buffer }, likeliest }: Inference, capacity: number): LoadPoint[] {
  const { offered, lost, peakBacklog } = polls;
  const sums = Array.from({ length: POINTS }, () => ({ polls: 0, read: 0, depth: 0, offered: 0, lost: 0 }));
  for (const { from, to } of stretches.filter((stretch) => stretch.capacity === capacity)) {
    for (let slot = from; slot < to; slot++) {
      if (Number.isNaN(offered[slot])) continue;
      const sum = sums[Math.min(Math.floor((POINTS * offered[slot]) / capacity), POINTS - 1)];
      sum.polls++;
      if (peakBacklog && peakBacklog[slot] >= 0) [sum.read, sum.depth] = [sum.read + 1, sum.depth + peakBacklog[slot]];
      if (lost && lost[slot] >= 0) [sum.offered, sum.lost] = [sum.offered + offered[slot], sum.lost + lost[slot]];
    }
  }
  return sums.map((sum, point) => {
    const utilisation = (point + 0.5) / POINTS;
    const load = utilisation * capacity;
    return {
      utilisation,
      polls: sum.polls,
      watermark: sum.read > 0 ? sum.depth / sum.read : null,
      lossRatio: sum.offered > 0 ? sum.lost / sum.offered : null,
      fittedWatermark: meanWatermark(likeliest, load, capacity, buffer),
      fittedLossRatio: lostAt(likeliest, load, capacity, buffer) / load,
    };
  });
}
