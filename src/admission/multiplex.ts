import { meanRate, spanSlots, totalOver, type Profile, type Scope, type Span } from './profile.js';

/** Half an octave apart, from where a source counts as little more than its mean to where it counts as its peak. */
const TILTS = 40;
const TILT_STEPS = Array.from({ length: TILTS }, (_, step) => 2 ** (step / 2 - 2));
/** Spans go down to this share of the time that the buffer takes to drain, or to a microsecond. */
const [SHORTEST_SHARE, SHORTEST_SECONDS] = [1 / 16, 1e-6];

/** A link's queue. `capacity` is per second. */
export interface Queue extends Scope {
  capacity: number;
  buffer: number;
}

/**
 * What some sources send, per second: their mean, and their effective bandwidth (Kelly 1996) at each span of time and
 * tilt of a {@link Multiplexer}. Those of independent sources add up, so a million flows cost no more to judge than one.
 */
export interface Load {
  mean: number;
  bandwidths: Float64Array;
  /** Of one token bucket: the capacity at which its whole burst stays within the buffer. A sum has none. */
  burstNeed?: number;
}

/** At each of a span's `tilts`, log E[exp(tilt × total)] / tilt: from the mean towards the largest total. */
function effectiveTotals({ values, shares, variance }: Span, tilts: Float64Array): Float64Array {
  const top = values[values.length - 1];
  const totals = new Float64Array(TILTS);
  let mean = 0;
  for (let index = 0; index < values.length; index++) {
    mean += shares[index] * values[index];
    // Every second tilt is twice as large, and expm1(2x) = expm1(x) (expm1(x) + 2).
    for (let first = 0; first < 2; first++) {
      let loss = Math.expm1(tilts[first] * (values[index] - top));
      for (let at = first; at < TILTS; at += 2, loss *= loss + 2) totals[at] += shares[index] * loss;
    }
  }
  for (let at = 0; at < TILTS; at++) {
    const tilted = top + Math.log1p(Math.max(totals[at], shares[shares.length - 1] - 1)) / tilts[at];
    totals[at] = Math.max(tilted, mean + (tilts[at] * variance) / 2);
  }
  return totals;
}

/** The capacity that independent sources need together, by the many-sources bound (Courcoubetis and Weber 1996). */
export class Multiplexer {
  /** In seconds, an octave apart: from the buffer's time scale, however long a slot is, to the horizon. */
  private readonly spans: number[];
  private readonly spansWithinSlot: number;
  private readonly tilts: Float64Array;

  constructor(readonly queue: Queue) {
    const { capacity, buffer, slotSeconds, horizon } = queue;
    const shortest = Math.max((SHORTEST_SHARE * buffer) / capacity, SHORTEST_SECONDS);
    const length = (this.spansWithinSlot = Math.max(0, Math.ceil(Math.log2(slotSeconds / shortest))));
    const fractions = Array.from({ length }, (_, index) => 2 ** (index - length));
    this.spans = [...fractions, ...spanSlots(horizon)].map((slots) => slots * slotSeconds);
    this.tilts = new Float64Array(this.spans.length * TILTS);
    for (let at = 0; at < this.tilts.length; at++)
      this.tilts[at] = TILT_STEPS[at % TILTS] / (buffer + capacity * this.spans[Math.floor(at / TILTS)]);
  }

  noLoad(): Load {
    return { mean: 0, bandwidths: new Float64Array(this.tilts.length) };
  }

  loadOf(profile: Profile): Load {
    const { bandwidths } = this.noLoad();
    let burstNeed = 0;
    this.spans.forEach((seconds, span) => {
      const total = totalOver(profile, seconds, this.queue.capacity);
      burstNeed = Math.max(burstNeed, (total.values[total.values.length - 1] - this.queue.buffer) / seconds);
      const totals = effectiveTotals(total, this.tilts.subarray(span * TILTS));
      for (let at = 0; at < TILTS; at++) bandwidths[span * TILTS + at] = totals[at] / seconds;
    });
    return { mean: meanRate(profile), bandwidths, burstNeed: 'rate' in profile ? burstNeed : undefined };
  }

  /** The part of `load` that slots never show: its bursts within them. */
  withinSlots({ mean, bandwidths }: Load): Load {
    const hidden = this.noLoad();
    for (let at = 0; at < this.spansWithinSlot * TILTS; at++) hidden.bandwidths[at] = bandwidths[at] - mean;
    return hidden;
  }

  /** Per second, for `load` and `count` times `added`: enough at the worst span, each span bounded by its best tilt. */
  needed(load: Load, added = load, count = 0): number {
    const { spans, tilts, queue } = this;
    const rarity = -Math.log(queue.target);
    let worst = -Infinity;
    for (let span = 0; span < spans.length; span++) {
      let best = Infinity;
      for (let at = span * TILTS; at < (span + 1) * TILTS; at++) {
        const margin = (rarity / tilts[at] - queue.buffer) / spans[span];
        best = Math.min(best, load.bandwidths[at] + count * added.bandwidths[at] + margin);
      }
      worst = Math.max(worst, best);
    }
    return worst;
  }

  /** The inverse of {@link needed}: the bound on the overflow probability at this capacity. */
  overflow({ bandwidths }: Load, capacity: number): number {
    const { spans, tilts, queue } = this;
    let worst = Infinity;
    for (let span = 0; span < spans.length; span++) {
      let best = 0;
      for (let at = span * TILTS; at < (span + 1) * TILTS; at++)
        best = Math.max(best, tilts[at] * ((capacity - bandwidths[at]) * spans[span] + queue.buffer));
      worst = Math.min(worst, best);
    }
    return Math.exp(-worst);
  }
}

export function plus(base: Load, added: Load, count = 1): Load {
  const bandwidths = base.bandwidths.slice();
  for (let at = 0; at < bandwidths.length; at++) bandwidths[at] += count * added.bandwidths[at];
  return { mean: base.mean + count * added.mean, bandwidths };
}
