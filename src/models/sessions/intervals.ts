import { compoundPoisson } from '../../numeric/compound-poisson.js';
import { logQuadrature, type QuadratureNode } from '../../numeric/log-quadrature.js';
import type { Arrivals } from '../../queue/arrivals.js';
import type { Activity } from './activity.js';

/** No valid source is silent for this long, and the sums would overflow not far beyond. */
const LONGEST_TIME = 1e100;

/** The packets' arrival times, as opposed to their counts in slots. */
export class SessionArrivals implements Arrivals {
  readonly rate: number;

  constructor(
    private readonly activity: Activity,
    private readonly packetRate: number,
  ) {
    this.rate = activity.mean * packetRate;
  }

  /**
   * Lemma 2 of Çağlar, Iftikhar and Landfeldt (2014) weights the new sessions wrongly, and their Theorem 1 inherits
   * that. Here the sessions that send a packet within `time` are counted directly: their number is Poisson.
   */
  emptySurvival(time: number): number {
    if (time > LONGEST_TIME) return 0;
    const { activity, packetRate } = this;
    let senders = -Math.expm1(-packetRate * time) * activity.lasting(time);
    for (const { at, weight } of this.overlaps(time)) senders -= weight * Math.expm1(-packetRate * at);
    return Math.exp(-senders);
  }

  /** An arrival adds its own session to the stationary ones, and that one too must stay silent. */
  survival(time: number): number {
    const { activity, packetRate } = this;
    let silent = Math.exp(-packetRate * time) * activity.lasting(time);
    for (const { at, weight } of this.nodes(time)) {
      silent += weight * Math.exp(-packetRate * at) * activity.survival(at) * activity.rate;
    }
    return (this.emptySurvival(time) * silent) / activity.mean;
  }

  /**
   * Of successive intervals, at lags 0 to `maxLag`. From an arbitrary instant, the time spent with k arrivals counted
   * is the rate times the mean product of two intervals k apart (Palm's inversion formula).
   */
  autocorrelation(maxLag: number): number[] {
    let end = 1 / this.rate;
    while (this.countChances(end, maxLag).some((chance) => chance > 1e-13)) end *= 2;
    const products = new Array<number>(maxLag + 1).fill(0);
    for (const { at, weight } of logQuadrature(0, end, 0.01 / (this.rate + this.packetRate))) {
      this.countChances(at, maxLag).forEach((chance, lag) => (products[lag] += this.rate * weight * chance));
    }
    return products.map((product, lag) => (lag === 0 ? 1 : (product - 1) / (2 * products[0] - 1)));
  }

  /** Of 0 to `largest` arrivals within `time` of an arbitrary instant. */
  private countChances(time: number, largest: number): number[] {
    const sending = new Float64Array(largest + 1);
    let senders = 0;
    for (const { at, weight } of [...this.overlaps(time), { at: time, weight: this.activity.lasting(time) }]) {
      const mean = this.packetRate * at;
      senders -= weight * Math.expm1(-mean);
      let sessions = weight * Math.exp(-mean);
      for (let packets = 1; packets <= largest && sessions > 0; packets++)
        sending[packets] += sessions *= mean / packets;
    }
    return compoundPoisson(sending, senders, largest);
  }

  /** The expected number of sessions by their overlap with a stretch, leaving out those that cover all of it. */
  private overlaps(time: number): QuadratureNode[] {
    const { activity } = this;
    return this.nodes(time).map(({ at, weight }) => {
      const inside = at > activity.minDuration ? ((time - at) * activity.shape) / at : 0;
      return { at, weight: weight * activity.rate * activity.survival(at) * (2 + inside) };
    });
  }

  private nodes(time: number): QuadratureNode[] {
    const kink = Math.min(time, this.activity.minDuration);
    return [...logQuadrature(0, kink, 0.5 / this.packetRate), ...logQuadrature(kink, time, 0)];
  }
}
