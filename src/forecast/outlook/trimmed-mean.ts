/** The share of values left out at each end: enough to pass over one wild day in five. */
const TRIM = 0.2;

/** Collects a few values in order, for their trimmed mean. One serves many small sets, with no garbage. */
export class TrimmedMean {
  private readonly values: Float64Array;
  private readonly weights: Float64Array;
  private count = 0;
  private weight = 0;

  constructor(most: number) {
    this.values = new Float64Array(most);
    this.weights = new Float64Array(most);
  }

  /** NaN is passed over. */
  add(value: number, weight = 1): void {
    if (Number.isNaN(value)) return;
    const { values, weights } = this;
    let place = this.count++;
    for (; place > 0 && values[place - 1] > value; place--) {
      values[place] = values[place - 1];
      weights[place] = weights[place - 1];
    }
    values[place] = value;
    weights[place] = weight;
    this.weight += weight;
  }

  /** The mean of the values added since the last call; NaN with none. */
  take(): number {
    const { values, weights, count, weight } = this;
    this.count = this.weight = 0;
    // Of three or four values too, the extremes are left out whole.
    const from = count >= 3 ? Math.max(TRIM * weight, weight / count) : 0;
    const to = weight - from;
    let total = 0;
    for (let index = 0, passed = 0; index < count && passed < to; passed += weights[index++]) {
      const inside = Math.min(passed + weights[index], to) - Math.max(passed, from);
      if (inside > 0) total += values[index] * inside;
    }
    return total / (to - from);
  }
}

export function trimmedMean(values: ArrayLike<number>): number {
  const mean = new TrimmedMean(values.length);
  for (let index = 0; index < values.length; index++) mean.add(values[index]);
  return mean.take();
}
