import { findRoot } from '../numeric/root.js';
import { intervalNodes, type Arrivals } from './arrivals.js';

export interface RenewalAnswer {
  method: 'gm1-renewal-approximation';
  /** σ: an arrival finds more than n packets with probability σ ** (n + 1). */
  sigma: number;
  /** The packets that an arrival finds, the one in service included. Infinity under overload. */
  meanSeenOnArrival: number;
  /** In slots, before service begins. */
  meanWait: number;
}

/** The G/M/1 queue. It takes the intervals to be independent, and is far too low for traffic with memory. */
export function renewalQueue(arrivals: Arrivals, serviceRate: number): RenewalAnswer {
  const idle = arrivals.rate < serviceRate ? idleOnArrival(arrivals, serviceRate) : 0;
  const meanSeenOnArrival = (1 - idle) / idle;
  return {
    method: 'gm1-renewal-approximation',
    sigma: 1 - idle,
    meanSeenOnArrival,
    meanWait: meanSeenOnArrival / serviceRate,
  };
}

/** 1 - σ. Integrating σ's equation by parts leaves the survival function, and drops the false root at σ = 1. */
function idleOnArrival(arrivals: Arrivals, serviceRate: number): number {
  const nodes = intervalNodes([arrivals], serviceRate).map(({ at, weight }) => ({
    services: serviceRate * at,
    mass: serviceRate * weight * arrivals.survival(at),
  }));
  const gap = (idle: number): number =>
    nodes.reduce((sum, { services, mass }) => sum + mass * Math.exp(-idle * services), -1);
  return findRoot(gap, 0, 1, 1e-15);
}
