const MOST_STEPS = 200;

/**
 * A zero of `fn` between `low` and `high`, to within `tolerance`, by Chandrupatla's (1997) mix of inverse quadratic
 * interpolation and bisection. `fn` may be infinite. With no change of sign, the end nearer to zero is returned.
 */
export function findRoot(
  fn: (x: number) => number,
  low: number,
  high: number,
  tolerance: number,
  atLow = fn(low),
  atHigh = fn(high),
): number {
  let newest = low;
  let opposite = high;
  let atNewest = atLow;
  let atOpposite = atHigh;
  let share = 0.5;
  for (let step = 0; step < MOST_STEPS && atNewest * atOpposite < 0; step++) {
    const least = tolerance / 2 / Math.abs(opposite - newest);
    if (least >= 0.5) break;
    const next = newest + Math.min(Math.max(share, least), 1 - least) * (opposite - newest);
    const atNext = fn(next);
    const sameSide = atNext > 0 === atNewest > 0;
    const dropped = sameSide ? newest : opposite;
    const atDropped = sameSide ? atNewest : atOpposite;
    opposite = sameSide ? opposite : newest;
    atOpposite = sameSide ? atOpposite : atNewest;
    newest = next;
    atNewest = atNext;

    const across = (newest - opposite) / (dropped - opposite);
    const up = (atNewest - atOpposite) / (atDropped - atOpposite);
    const smooth = up * up < across && (1 - up) * (1 - up) < 1 - across;
    share = smooth
      ? (atNewest / (atOpposite - atNewest)) * (atDropped / (atOpposite - atDropped)) +
        ((dropped - newest) / (opposite - newest)) *
          (atNewest / (atDropped - atNewest)) *
          (atOpposite / (atDropped - atOpposite))
      : 0.5;
  }
  return Math.abs(atNewest) < Math.abs(atOpposite) ? newest : opposite;
}
