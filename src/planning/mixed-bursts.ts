/** The bursts of users drawn from several ports. Users are independent, so their variances add. */
import type { KnownBursts } from '../forecast/bursts/infer.js';
import { likeliestPath, type Bursts } from '../forecast/bursts/tail.js';
import { sum, weightedMean } from '../forecast/weighted.js';

/** One port's users, with their mean load in a slot of the mix, which is `polls` of their own long. */
export interface Users {
  bursts: KnownBursts;
  load: number;
  polls: number;
}

/** The queue that the mix meets. Its capacity is per slot. */
interface Queue {
  capacity: number;
  buffer: number;
}

/** Bursts of different Hurst exponents are added over the span in which they are likeliest to fill this buffer. */
function mix(users: Users[], which: 'likeliest' | 'cautious', { capacity, buffer }: Queue): Bursts {
  const byLoad = (value: (bursts: Bursts, polls: number) => number): number =>
    weightedMean(users.map(({ bursts, load, polls }) => ({ value: value(bursts[which], polls), weight: load })));
  const hurst = byLoad((bursts) => bursts.hurst);
  const { span } = likeliestPath(hurst, capacity / 2, capacity, buffer);
  return {
    hurst,
    scale: byLoad((own, polls) => own.scale * polls ** (2 * own.hurst - 1) * span ** (2 * (own.hurst - hurst))),
  };
}

/** They count as learned where most of the load's are. Undefined with no load. */
export function mixedBursts(all: Users[], queue: Queue): KnownBursts | undefined {
  const users = all.filter(({ load }) => load > 0).sort((one, other) => other.load - one.load);
  if (users.length === 0) return undefined;
  const learned = users.filter(({ bursts }) => bursts.basis !== 'assumed');
  const loadOf = (some: Users[]): number => sum(some.map(({ load }) => load));
  return {
    basis: 2 * loadOf(learned) >= loadOf(users) ? learned[0].bursts.basis : 'assumed',
    likeliest: mix(users, 'likeliest', queue),
    cautious: mix(users, 'cautious', queue),
  };
}
