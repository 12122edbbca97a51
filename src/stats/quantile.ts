/**
 * The quantile function of the measured counts, linear between order statistics (Hyndman and Fan 1996, type 7). The
 * first call sorts, which costs as much as two transforms.
 */
export function quantileFunction(counts: Float64Array, measured: number): (probability: number) => number {
  let sorted: Float64Array | undefined;
  return (probability) => {
    // A typed array sorts NaN to its end.
    sorted ??= counts.toSorted();
    const position = Math.min(Math.max(probability, 0), 1) * (measured - 1);
    const below = sorted[Math.floor(position)];
    return below + (position % 1) * (sorted[Math.ceil(position)] - below);
  };
}
