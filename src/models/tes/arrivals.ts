import { laplaceContour } from '../../numeric/laplace.js';
import { type Complex, divide, Matric } from './matric.js';
import type { Sequence } from './sequence.js';

const MOST_HARMONICS = 48;
const [FEWEST_TERMS, MOST_TERMS] = [96, 512];
/** Count probabilities are listed while the mean count is at most this. */
const LARGEST_LISTED_MEAN = 100;
const MOST_LISTED = 1024;
/** What is left of the count's distribution when the list ends. */
const UNLISTED = 1e-7;

/** What follows an arrival, at one later time. */
export interface AfterArrival {
  meanCount: number;
  /** The density of any arrival: the slope of the mean count. */
  arrivalDensity: number;
  /** Of 0, 1, 2, … further arrivals; null where there are too many to list. */
  countProbabilities: number[] | null;
  /** The densities of the first, second, … arrival time. */
  arrivalTimeDensities: number[] | null;
}

/** The point process whose intervals are a TES+ sequence, by the matric solution and Laplace inversion. */
export class Arrivals {
  readonly rate: number;
  /** The limit of the index of dispersion for intervals, (7.22). */
  readonly idi: number;
  /** The time by which the process has forgotten its start. */
  readonly settled: number;
  private readonly harmonics: number;
  /** The least variance that an interval adds to an arrival time, in squared mean intervals. */
  private readonly blur: number;

  constructor(private readonly sequence: Sequence) {
    const { mean, variance } = sequence.marginal;
    const { memory } = sequence;
    this.rate = 1 / mean;
    this.idi = sequence.covarianceSum() / mean ** 2;
    this.blur = Math.max(Math.min(variance / mean ** 2, this.idi), 1e-3);
    this.settled = mean * Math.max(30 * memory, 30 * this.idi, 1 / this.blur);
    this.harmonics = Math.min(Math.ceil(12 * Math.sqrt(memory)), MOST_HARMONICS);
  }

  /** For exponential servers: (7.3), and Theorem 3 at rate 0. */
  peakedness(serviceRate: number): number {
    const limit = (1 + this.idi) / 2;
    return serviceRate * this.settled < 0.01 ? limit : limit + this.excess([serviceRate, 0])[0];
  }

  /** The peakedness function at a complex service rate, less its limit at 0. */
  private excess(s: Complex): Complex {
    const [real, imaginary] = new Matric(this.sequence, this.harmonics, s).resolvent();
    const pole = divide([this.rate, 0], s);
    return [real - pole[0] - (1 + this.idi) / 2, imaginary - pole[1]];
  }

  /** More terms for regular traffic, whose arrival times stay sharp for long. */
  private termsFor(time: number): number {
    return Math.min(FEWEST_TERMS + Math.ceil(6 * Math.sqrt((time * this.rate) / this.blur)), MOST_TERMS);
  }

  /**
   * Of the counts in successive slots. The variance of the count over a time t is rate × idi × t plus a term that
   * settles, whose transform is 2 × rate × excess(s) / s². Covariances are its second differences.
   */
  autocovariance(maxLag: number): Float64Array {
    const result = new Float64Array(maxLag + 1);
    // Where a slot outlasts the settling, any time after it serves for a slot.
    const slot = Math.min(this.settled, 1);
    const lastLag = Math.min(maxLag, Math.ceil(this.settled));
    // The three values of a difference come from one contour, so that its error cancels.
    for (let lag = 0, span = 4; lag <= lastLag; span = 4 * (span - 1)) {
      const sharp = (span / 4) * slot * this.rate * this.blur < 1;
      const { points, invert } = laplaceContour(span * slot, sharp ? this.termsFor(span * slot) : FEWEST_TERMS);
      const transform = points.map((s) => divide(divide(this.excess(s), s), s));
      const bend = (slots: number): number => (slots === 0 ? 0 : this.rate * invert(transform, slots * slot));
      if (lag === 0) result[lag++] = this.rate * this.idi + 2 * bend(1);
      for (; lag < span && lag <= lastLag; lag++) result[lag] = bend(lag + 1) - 2 * bend(lag) + bend(lag - 1);
    }
    return result;
  }

  /** The three functions of the paper's section 1. The first arrival's part in them is the marginal's own. */
  after(time: number): AfterArrival {
    // At time 0 itself, the limits from above.
    const soon = Math.max(time, 1e-7 / this.rate);
    const { survival } = this.sequence.marginal;
    const step = 1e-7 * Math.max(soon, 1 / this.rate);
    const first = { arrived: 1 - survival(time), density: (survival(soon) - survival(soon + step)) / step };

    const near = Math.min(soon, this.settled);
    const { points, invert } = laplaceContour(near, this.termsFor(Math.min(near, 4 / this.blur / this.rate)));
    const later = points.map((s): Complex => {
      const matric = new Matric(this.sequence, this.harmonics, s);
      const [all, one, pole] = [matric.resolvent(), matric.arrivalTimes()(), divide([this.rate, 0], s)];
      return [all[0] - 1 - one[0] - pole[0], all[1] - one[1] - pole[1]];
    });
    const meanCount = first.arrived + Math.max(this.rate * soon + invert(integral(later, points), near), 0);
    const lists = meanCount <= LARGEST_LISTED_MEAN ? this.lists(soon, first) : null;
    return {
      meanCount: time === 0 ? 0 : meanCount,
      arrivalDensity: first.density + Math.max(this.rate + invert(later, near), 0),
      countProbabilities: lists?.probabilities ?? null,
      arrivalTimeDensities: lists?.densities ?? null,
    };
  }

  private lists(
    time: number,
    first: { arrived: number; density: number },
  ): Record<'probabilities' | 'densities', number[]> {
    const { points, invert } = laplaceContour(time, this.termsFor(time));
    const sources = points.map((s) => new Matric(this.sequence, this.harmonics, s).arrivalTimes());
    for (const skip of sources) skip();
    const [probabilities, densities] = [[1 - first.arrived], [first.density]];
    for (let reached = first.arrived; reached > UNLISTED && probabilities.length < MOST_LISTED;) {
      const transform = sources.map((next) => next());
      const arrived = Math.min(Math.max(invert(integral(transform, points), time), 0), reached);
      probabilities.push(reached - arrived);
      densities.push(Math.max(invert(transform, time), 0));
      reached = arrived;
    }
    return { probabilities, densities };
  }
}

/** The transform of a function's integral from 0. */
function integral(transform: Complex[], points: Complex[]): Complex[] {
  return transform.map((value, term) => divide(value, points[term]));
}
