const MOST_POINTS = 600;

/** Counts thinned for a chart. Each point stands for a run of slots, and is null where none of them was measured. */
export interface Traffic {
  /** When slot 0 began, in epoch milliseconds; null where there is no clock. */
  origin: number | null;
  slotSeconds: number;
  /** The slots covered: the first, and the one after the last. */
  first: number;
  end: number;
  /** Runs begin at multiples of this, so that a moving window keeps its shape. The two at the ends may be short. */
  slotsPerPoint: number;
  /** Per slot. `missing` is how many of the run's slots were not measured. */
  points: ({ mean: number; peak: number; missing: number } | null)[];
  /** What each hour of the last week needed, per second, from `start` on. */
  hours?: { start: number; needs: (number | null)[] };
}

/** Thins `counts`, of which NaN is a slot not measured, so that every peak and every gap still shows. One pass. */
export function thinTraffic(counts: Float64Array, place: Pick<Traffic, 'origin' | 'slotSeconds' | 'first'>): Traffic {
  const { first } = place;
  const end = first + counts.length;
  const slotsPerPoint = Math.max(Math.ceil(counts.length / MOST_POINTS), 1);
  const points: Traffic['points'] = [];
  for (let from = first - (first % slotsPerPoint); from < end; from += slotsPerPoint) {
    const run = counts.subarray(Math.max(from - first, 0), from - first + slotsPerPoint);
    let [sum, peak, measured] = [0, 0, 0];
    for (const count of run) {
      if (Number.isNaN(count)) continue;
      sum += count;
      peak = Math.max(peak, count);
      measured++;
    }
    points.push(measured > 0 ? { mean: sum / measured, peak, missing: run.length - measured } : null);
  }
  return { ...place, end, slotsPerPoint, points };
}
