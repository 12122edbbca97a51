import { power } from '../../numeric/power.js';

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
    return time <= this.minDuration ? 1 : power(this.minDuration / time, this.shape);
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
  overlapMoment(degree: 2 | 3, stretch: number, cut = stretch): number {
    const { rate, shape, minDuration, meanDuration } = this;
    // The integrals of time ** (degree - 2) × lasting(time) and of time times that, over the flat part and beyond it.
    const end = Math.min(cut, stretch);
    const flat = Math.min(end, minDuration);
    const front = rate * (degree === 2 ? flat : flat * flat);
    let lower = front * (meanDuration / (degree - 1) - flat / degree);
    let upper = front * flat * (meanDuration / degree - flat / (degree + 1));
    if (end > minDuration) {
      const exponent = degree - shape;
      const growth = Math.expm1(exponent * Math.log(end / minDuration));
      const size = (front * minDuration) / (shape - 1);
      lower += (size * growth) / exponent;
      upper += (size * (growth * end + (end - minDuration))) / (exponent + 1);
    }
    return degree * (degree - 1) * (stretch * lower - upper);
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
}
