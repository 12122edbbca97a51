import { logQuadrature, type QuadratureNode } from '../numeric/log-quadrature.js';

/** A stationary stream of single arrivals, as far as one interval describes it. */
export interface Arrivals {
  /** Arrivals a slot. */
  rate: number;
  /** The chance of no arrival within `time` of an arrival. */
  survival(time: number): number;
  /** The chance of no arrival within `time` of an arbitrary instant. */
  emptySurvival(time: number): number;
}

/** Nodes for integrals over the time to the next arrival of any stream, against exponentials up to `fastestRate`. */
export function intervalNodes(streams: Arrivals[], fastestRate: number): QuadratureNode[] {
  let [finest, longest] = [1 / fastestRate, 1 / fastestRate];
  while (streams.some((stream) => stream.survival(finest) < 0.99)) finest /= 2;
  while (streams.every((stream) => stream.emptySurvival(longest) > 1e-15)) longest *= 2;
  return logQuadrature(0, longest, finest);
}
