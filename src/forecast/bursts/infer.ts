/** Chooses what a link's bursts are learned from, and learns them. */
import { formatDuration, formatRate, formatSize } from '../../units/format.js';
import { raised, type Warning } from '../../units/warning.js';
import type { Basis, ForecastSettings } from '../assessment.js';
import { FULL_PACKET, stretchesOf, type Port, type Stretch } from '../port/port.js';
import { TUNING } from '../tuning.js';
import { gatherEvidence, NO_EVIDENCE, type Evidence, type Polls, type Scope } from './evidence.js';
import { cautiousBursts, fitBursts, type Anchor, type Fit } from './fit.js';
import { needOver } from './loads.js';
import { burstsOfSample } from './sample.js';
import { watermarkFault } from './watermark-fault.js';
import { deepestOf } from '../port/deeper-queue.js';

const { fewestPolls, pollsOverSample, contradiction, oldestSample, nominalBuffer } = TUNING.bursts;

/** The load of a busy poll, at which a link's bursts are sized, is this quantile. */
export const BUSY_POLL = 0.98;

/** A link's bursts, and what they were learned from. */
export interface Inference extends Omit<Fit, 'shortfall'> {
  basis: Exclude<Basis, 'slots'>;
  /** The polls as far as they are trusted, and the terms on which they were read. */
  polls: Polls;
  stretches: Stretch[];
  scope: Scope;
  anchor: Anchor;
  sampleAgeSeconds: number | null;
  warnings: Warning[];
}

export type KnownBursts = Pick<Inference, 'basis' | 'likeliest' | 'cautious'>;

/** With none stated, the buffer is at least the deepest queue that was seen. */
function bufferOf(polls: Polls, port: Port, settings: ForecastSettings, busyLoad: number): number {
  const { buffer, capacity, slotSeconds } = settings;
  if (port.bufferStated && buffer) return buffer;
  const nominal = (capacity ?? busyLoad) * Math.min(nominalBuffer / slotSeconds, 1 / 20);
  return Math.max(nominal, deepestOf(polls));
}

function basisOf({ depths, polls }: Evidence, fewest: number): Inference['basis'] | null {
  if (depths && polls.queued >= fewest) return depths;
  return polls.dropped >= fewest ? 'drops' : null;
}

/** The sample's bursts, or why it cannot speak for the link. */
function fromSample(
  sample: NonNullable<Port['sample']>,
  fit: Fit,
  anchor: Anchor,
  { unit }: Port,
  { slotSeconds, confidence }: ForecastSettings,
): Omit<Fit, 'shortfall'> | string {
  if (sample.unit !== unit) return `counts ${sample.unit}, and the link ${unit}`;
  if (sample.ageSlots * slotSeconds > oldestSample * 86_400) return `is more than ${oldestSample} days old`;
  const likeliest = burstsOfSample(sample, anchor.buffer, slotSeconds);
  if (!likeliest) {
    const cure = sample.needs[0].buffer > anchor.buffer ? 'in shorter slots' : 'for longer';
    return `cannot show a buffer of ${formatSize(anchor.buffer, unit)}: record ${cure}`;
  }
  const ratio = (sample.mean * slotSeconds) / anchor.load;
  if (ratio > 3 || ratio < 1 / 30) return `averages ${formatRate(sample.mean, unit)}, which is unlike the link's polls`;
  const need = needOver(likeliest, [{ load: anchor.load, share: 1 }], anchor);
  const logExcess = Math.log(Math.max(need / anchor.load - 1, 1e-3));
  const { slack, logLikelihood } = contradiction;
  if (fit.shortfall(logExcess - slack, logExcess + slack) > logLikelihood) {
    return `is ${logExcess < fit.logExcess ? 'smoother' : 'burstier'} than the port's own drops and queues allow`;
  }
  return { likeliest, logExcess, cautious: cautiousBursts(likeliest.hurst, logExcess, 0, anchor, confidence) };
}

/** `busyLoad` is that of a busy poll, and is above 0. Bursts that are `known` stand over all that the polls show. */
export function inferBursts(
  traffic: Polls & { possible: { port: Port } },
  busyLoad: number,
  settings: ForecastSettings,
  known?: KnownBursts,
): Inference {
  const { capacity, horizon, target, confidence, slotSeconds } = settings;
  const { offered, backlog, possible } = traffic;
  const { port } = possible;
  const fault = traffic.peakBacklog && watermarkFault(traffic.peakBacklog, traffic.lost);
  // A counter that may miss drops proves nothing by staying at 0.
  const lost = port.partialDrops && !traffic.lost?.some(Boolean) ? null : traffic.lost;
  const polls = { offered, lost, backlog, peakBacklog: fault ? null : traffic.peakBacklog };
  const buffer = bufferOf(polls, port, settings, busyLoad);
  const scope = { buffer, horizon, shallowest: 2 * (port.unit === 'bytes' ? FULL_PACKET : 1) };
  const stretches = capacity === null ? [] : stretchesOf(port, offered.length, capacity);
  const anchor = { load: busyLoad, buffer, target };
  let evidence = gatherEvidence(polls, stretches, scope);
  if (port.partialDrops && !evidence.depths && !basisOf(evidence, fewestPolls)) evidence = NO_EVIDENCE;
  const fit = fitBursts(evidence, anchor, confidence);
  const sampled = port.sample ? fromSample(port.sample, fit, anchor, port, settings) : null;
  const usesSample = sampled !== null && typeof sampled !== 'string' && !basisOf(evidence, pollsOverSample);
  const { likeliest, cautious, logExcess } = usesSample ? sampled : fit;
  const basis = usesSample ? 'sample' : (basisOf(evidence, fewestPolls) ?? 'assumed');
  const age = (port.sample?.ageSlots ?? 0) * slotSeconds;
  const warnings = raised([
    ['watermark-unusable', Boolean(fault), `The watermark ${fault ?? ''}. It is not used.`],
    [
      'sample-dropped',
      typeof sampled === 'string',
      `The sample of ${formatDuration(age)} ago is not used: it ${typeof sampled === 'string' ? sampled : ''}.`,
    ],
    [
      'bursts-assumed',
      basis === 'assumed',
      'Nothing shows how bursty the traffic is within a slot, so the safe capacity and the growth limit allow for strong ' +
        `bursts. To learn them, ${evidence.depths === 'watermarks' ? 'wait for the watermark to show a queue' : "collect the queue's watermark or backlog"}, or give a fine recording with --sample.`,
    ],
  ]);
  const sampleAgeSeconds = usesSample ? age : null;
  return {
    basis,
    likeliest,
    cautious,
    logExcess,
    polls,
    stretches,
    scope,
    anchor,
    sampleAgeSeconds,
    warnings,
    ...known,
  };
}
