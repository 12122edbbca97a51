import { spanSlots, totalOver, type Profile, type Scope, type Span } from './profile.js';

/** Half an octave apart, from where a source counts as little more than its mean to where it counts as its peak. */
const TILTS = 40;

/**
 * A source's effective bandwidth (Kelly 1996), per second, at each span of time and tilt of a {@link Multiplexer}.
 * Those of independent sources add up, so a million flows cost no more to judge than one.
 */
export type Bandwidths = Float64Array;

/** log E[exp(tilt × total)] / tilt: from the mean towards the largest total as the tilt grows. */
function effectiveTotal({ values, shares, variance }: Span, tilt: number): number {
  const top = values[values.length - 1];
  let [mean, belowTop] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    mean += shares[index] * values[index];
    belowTop += shares[index] * Math.expm1(tilt * (values[index] - top));
  }
  const tilted = top + Math.log1p(Math.max(belowTop, shares[shares.length - 1] - 1)) / tilt;
  return Math.max(tilted, mean + (tilt * variance) / 2);
}

/** The capacity that independent sources need together, by the many-sources bound (Courcoubetis and Weber 1996). */
export class Multiplexer {
  private readonly spans: { seconds: number; tilts: number[] }[];

  /** `capacity` is per second. */
  constructor(
    private readonly scope: Scope,
    capacity: number,
    private readonly buffer: number,
  ) {
    this.spans = spanSlots(scope.horizon).map((slots) => {
      const seconds = slots * scope.slotSeconds;
      const room = buffer + capacity * seconds;
      return { seconds, tilts: Array.from({ length: TILTS }, (_, step) => 2 ** (step / 2 - 2) / room) };
    });
  }

  bandwidthsOf(profile: Profile): Bandwidths {
    return Float64Array.from(
      this.spans.flatMap(({ seconds, tilts }) => {
        const total = totalOver(profile, seconds);
        return tilts.map((tilt) => effectiveTotal(total, tilt) / seconds);
      }),
    );
  }

  /** Per second: enough at the worst span, each span bounded by its best tilt. */
  needed(bandwidths: Bandwidths): number {
    const rarity = -Math.log(this.scope.target);
    const bySpan = this.spans.map(({ seconds, tilts }, span) =>
      Math.min(...tilts.map((tilt, step) => bandwidths[span * TILTS + step] + (rarity / tilt - this.buffer) / seconds)),
    );
    return Math.max(...bySpan);
  }
}

export function plus(base: Bandwidths, source: Bandwidths, count: number): Bandwidths {
  return base.map((value, index) => value + count * source[index]);
}
