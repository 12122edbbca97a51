/** The share of values left out at each end: enough to pass over one wild day in five. */
const TRIM = 0.2;

/** Collects a few values in order, for their trimmed mean. One serves many small sets, with no garbage. */
export class TrimmedMean {
  private readonly values: Float64Array;
  private count = 0;

  constructor(most: number) {
    this.values = new Float64Array(most);
  }

  /** NaN is passed over. */
  add(value: number): void {
    if (Number.isNaN(value)) return;
    let place = this.count++;
    for (; place > 0 && this.values[place - 1] > value; place--) this.values[place] = this.values[place - 1];
    this.values[place] = value;
  }

  /** The mean of the values added since the last call; NaN with none. */
  take(): number {
    const { values, count } = this;
    this.count = 0;
    // Of three or four values too, the extremes are left out whole.
    const from = count >= 3 ? Math.max(TRIM * count, 1) : 0;
    const to = count - from;
    let total = 0;
    for (let index = Math.floor(from); index < to; index++) {
      total += values[index] * (Math.min(index + 1, to) - Math.max(index, from));
    }
    return total / (to - from);
  }
}

export function trimmedMean(values: ArrayLike<number>): number {
  const mean = new TrimmedMean(values.length);
  for (let index = 0; index < values.length; index++) mean.add(values[index]);
  return mean.take();
}
