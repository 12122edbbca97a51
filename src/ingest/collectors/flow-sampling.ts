/** Scales sampled flows up, and keeps what the service needs to take the noise of sampling out again. */
import type { PortFacts } from '../port-facts.js';
import type { Source } from './presets.js';
import type { Flow } from './samples.js';
import type { RaiseWarning } from './warnings.js';

/** Of one link's recent flows. */
export interface Sampling {
  flows: number;
  /** The last flows in a row whose packets were a multiple of the rate. */
  multiples: number;
  /** Scaled totals, and the variance that sampling gave each. */
  packets: number;
  packetVariance: number;
  bytes: number;
  byteVariance: number;
}

/** A flow is sampled 1 in `rate`, and its counts are to be multiplied by `scale`. Either is NaN where it is unknown. */
export interface Scaling {
  rate: number;
  scale: number;
}

const FLOWS_REMEMBERED = 4096;
/** Most sampled flows have a single packet, so this many multiples in a row are no accident. */
const TELLING_MULTIPLES = 16;

export function newSampling(): Sampling {
  return { flows: 0, multiples: 0, packets: 0, packetVariance: 0, bytes: 0, byteVariance: 0 };
}

/** A scale of NaN makes the flow's slots missing: a wrong one would make them far too low or too high. */
export function scalingOf(sampling: Sampling, flow: Flow, source: Source, raise: RaiseWarning): Scaling {
  const { link, samplingRate: stated, packets = NaN } = flow;
  // pmacct states 1 when it has scaled the counts itself.
  const restated = source.preset === 'pmacct' && stated === 1;
  const rate = (restated ? 0 : stated) || (source.samplingRate ?? NaN);
  if (rate > 1) raise(link, 'sampled', rate);
  if (restated || source.scaled) {
    if (restated && Number.isNaN(rate)) raise(link, 'maybe-sampled');
    return { rate, scale: 1 };
  }
  if (Number.isNaN(rate)) raise(link, 'unknown-sampling-rate');
  if (!(rate > 1) || source.scaled === false) return { rate, scale: rate };

  sampling.multiples = packets > 0 && packets % rate === 0 ? sampling.multiples + 1 : 0;
  const telling = sampling.multiples >= TELLING_MULTIPLES;
  // A rate that the exporter states is believed, and so is only questioned.
  const withheld = stated === 0 && (telling || sampling.multiples > sampling.flows);
  if (telling || withheld) raise(link, 'maybe-scaled', rate);
  return { rate, scale: withheld ? NaN : rate };
}

/** A flow's packets are taken to be of one size, which gives the least variance. */
export function noteSampling(sampling: Sampling, { packets = 0, bytes = 0 }: Flow, { rate, scale }: Scaling): void {
  if (sampling.flows >= FLOWS_REMEMBERED) {
    for (const sum of ['flows', 'packets', 'packetVariance', 'bytes', 'byteVariance'] as const) sampling[sum] /= 2;
  }
  sampling.flows++;
  if (!(rate * scale * packets > 0)) return;
  sampling.packets += packets * scale;
  sampling.packetVariance += packets * scale * (rate - 1);
  sampling.bytes += bytes * scale;
  sampling.byteVariance += (bytes * scale * (rate - 1) * bytes) / packets;
}

export function samplingFacts({ packets, packetVariance, bytes, byteVariance }: Sampling): PortFacts {
  const added = Number((packetVariance / packets).toPrecision(4));
  if (!(added >= 0.01)) return {};
  return { sampling: 1 + added, sampledSize: bytes > 0 ? Math.round(byteVariance / bytes / added) : undefined };
}
