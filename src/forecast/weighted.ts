export interface Weighted {
  value: number;
  weight: number;
}

export function sum(values: number[]): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function average(values: number[] | Float64Array): number {
  return (Array.isArray(values) ? sum(values) : sumOfCounts(values)) / values.length;
}

/** Apart from {@link sum}, as a loop that sees both kinds of array is several times slower. */
function sumOfCounts(values: Float64Array): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function weightedMean(items: Weighted[]): number {
  let total = 0;
  let weights = 0;
  for (const { value, weight } of items) {
    total += value * weight;
    weights += weight;
  }
  return total / weights;
}

/** The items in ascending order, each with the shares of the total weight at which it starts and ends. */
function stack(items: Weighted[]): { value: number; from: number; to: number }[] {
  const total = sum(items.map(({ weight }) => weight));
  let reached = 0;
  return items
    .filter(({ weight }) => weight > 0)
    .sort((one, other) => (one.value < other.value ? -1 : 1))
    .map(({ value, weight }) => ({ value, from: reached / total, to: (reached += weight) / total }));
}

/** The value at which this share of the weight is passed. */
export function weightedQuantile(items: Weighted[], probability: number): number {
  const stacked = stack(items);
  return (stacked.find(({ to }) => to > probability) ?? stacked[stacked.length - 1]).value;
}

/** The mean of the values that lie between two shares of the weight. */
export function meanBetween(items: Weighted[], low: number, high: number): number {
  const inside = stack(items).map(({ value, from, to }) => ({
    value,
    weight: Math.min(to, high) - Math.max(from, low),
  }));
  return weightedMean(inside.filter(({ weight }) => weight > 0));
}

/** A smooth median: the mean of the middle third of the weight. A wild value with less than a third cannot move it. */
export function middle(items: Weighted[]): number {
  return meanBetween(items, 1 / 3, 2 / 3);
}
