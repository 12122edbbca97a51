/** Beyond this lag, the second difference of the variance would lose its digits. */
const LAST_DIFFERENCED_LAG = 32;

/**
 * Sessions that start as a Poisson process and last a Pareto time: an M/G/∞ queue, before any packets. The activity in
 * a stretch of time is the sum of the sessions' overlaps with it. Times are in slots.
 */
export class Activity {
  readonly meanDuration: number;
  /** The mean number of sessions alive. */
  readonly mean: number;

  constructor(
    readonly rate: number,
    readonly shape: number,
    readonly minDuration: number,
  ) {
    this.meanDuration = (minDuration * shape) / (shape - 1);
    this.mean = rate * this.meanDuration;
  }

  /** The chance that a session lasts longer than `time`. */
  survival(time: number): number {
    return time <= this.minDuration ? 1 : (this.minDuration / time) ** this.shape;
  }

  /** How many of the sessions alive now are expected to be alive after `time`; also the autocovariance of their number. */
  lasting(time: number): number {
    if (time <= this.minDuration) return this.rate * (this.meanDuration - time);
    return (this.rate * time * this.survival(time)) / (this.shape - 1);
  }

  /** The inverse of {@link lasting}. */
  timeLastedBy(sessions: number): number {
    const atMinimum = this.lasting(this.minDuration);
    if (sessions >= atMinimum) return Math.max(0, this.meanDuration - sessions / this.rate);
    return this.minDuration * (atMinimum / sessions) ** (1 / (this.shape - 1));
  }

  /** The expected sum, over sessions, of the part of their overlap with a stretch that lies beyond `cut`. */
  overlapBeyond(cut: number, stretch: number): number {
    return cut < stretch ? (stretch - cut) * this.lasting(cut) : 0;
  }

  /** The expected sum of the overlaps' squares or cubes, each continued along its tangent beyond `cut`. */
  overlapMoment(power: 2 | 3, stretch: number, cut = stretch): number {
    const end = Math.min(cut, stretch);
    return power * (power - 1) * (stretch * this.lastingMoment(power - 2, end) - this.lastingMoment(power - 1, end));
  }

  /** Of the activity in successive slots. */
  autocovariance(maxLag: number): Float64Array {
    const variance = (stretch: number): number => this.overlapMoment(2, stretch);
    return new Float64Array(maxLag + 1).map((_, lag) =>
      lag <= LAST_DIFFERENCED_LAG
        ? (variance(lag + 1) - 2 * variance(lag) + variance(Math.abs(lag - 1))) / 2
        : (this.lasting(lag - 1) + 10 * this.lasting(lag) + this.lasting(lag + 1)) / 12,
    );
  }

  /** The integral of time ** power × lasting(time), from 0 to `end`. */
  private lastingMoment(power: number, end: number): number {
    const { rate, shape, minDuration, meanDuration } = this;
    const flat = Math.min(end, minDuration);
    const front = rate * (power === 0 ? flat : power === 1 ? flat * flat : flat * flat * flat);
    const head = front * (meanDuration / (power + 1) - flat / (power + 2));
    if (end <= minDuration) return head;
    const exponent = power + 2 - shape;
    return head + (front * minDuration * Math.expm1(exponent * Math.log(end / minDuration))) / (exponent * (shape - 1));
  }
}
