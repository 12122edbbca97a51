/** Loss against load, learned from a link's own slots, for where the drops come from bursts that its slots hide. */
import { exceeds } from './impossible.js';

const BINS = 32;

/** The share that a slot with this much offered traffic loses. */
export type LossCurve = (offered: number) => number;

/** Slots of like load: their weighted traffic, the part of it that was lost, and the traffic times its load. */
interface Pool {
  offered: number;
  lost: number;
  load: number;
}

function binByLoad(offered: Float64Array, lost: Float64Array, halfLife: number): Pool[] {
  const loads = offered.filter((count, slot) => count + lost[slot] > 0).sort();
  // Half of the edges follow the slots and half the loads, so that neither one wild slot nor a crowd takes every bin.
  const edges = Array.from({ length: BINS / 2 }, (_, step) => (2 * (step + 1)) / BINS)
    .flatMap((share) => [loads[Math.ceil(share * loads.length) - 1], share * loads[loads.length - 1]])
    .sort((one, other) => one - other);
  const bins = edges.map(() => ({ offered: 0, lost: 0, load: 0 }));
  offered.forEach((count, slot) => {
    if (!(count + lost[slot] > 0)) return;
    // Old slots keep a little weight: they may be all that is known of a load.
    const weight = 2 ** ((slot - offered.length) / halfLife) + 0.01;
    const bin = bins[edges.findIndex((edge) => count <= edge)];
    bin.offered += weight * count;
    bin.lost += weight * lost[slot];
    bin.load += weight * count * count;
  });
  return bins.filter((bin) => bin.offered > 0);
}

/** Isotonic regression, by pooling adjacent violators: more load never loses a smaller share. */
function risingShares(bins: Pool[]): number[] {
  const pools: { offered: number; lost: number; bins: number }[] = [];
  for (const { offered, lost } of bins) {
    const pool = { offered, lost, bins: 1 };
    for (let last = pools.at(-1); last && last.lost * pool.offered > pool.lost * last.offered; last = pools.at(-1)) {
      pools.pop();
      pool.offered += last.offered;
      pool.lost += last.lost;
      pool.bins += last.bins;
    }
    pools.push(pool);
  }
  return pools.flatMap(({ offered, lost, bins }) => Array<number>(bins).fill(Math.min(lost / offered, 1)));
}

/**
 * Fits the curve to slots whose loss is known, the newer ones weighing more. It is flat beyond the loads seen, except
 * that what a slot offers beyond `most`, the capacity and the buffer together, is always lost.
 */
export function fitLossCurve(offered: Float64Array, lost: Float64Array, halfLife: number, most: number): LossCurve {
  const pastMost = (load: number): number => Math.max(0, 1 - most / load || 0);
  if (!exceeds(lost, 0)) return pastMost;
  const bins = binByLoad(offered, lost, halfLife);
  const loads = bins.map((bin) => bin.load / bin.offered);
  const shares = risingShares(bins);
  const learned = (load: number): number => {
    const above = loads.findIndex((point) => point > load);
    if (above <= 0) return shares.at(above) ?? 0;
    const across = (load - loads[above - 1]) / (loads[above] - loads[above - 1]);
    return shares[above - 1] + across * (shares[above] - shares[above - 1]);
  };
  return (load) => Math.max(learned(load), pastMost(load));
}

/** The share of these measured slots, each times `scale`, that the curve loses. */
export function lossOnCurve(curve: LossCurve, slots: Float64Array, scale: number): number {
  let lost = 0;
  let offered = 0;
  for (let slot = 0; slot < slots.length; slot++) {
    const count = slots[slot];
    if (count > 0) lost += count * curve(scale * count);
    offered += count;
  }
  return lost && lost / offered;
}
