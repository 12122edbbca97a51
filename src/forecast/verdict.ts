/** The one judgement of a link. The text, the page, the metrics, the alerts and admission all follow it. */
import {
  formatAdvisedRate,
  formatDuration,
  formatEstimate,
  formatNumber,
  formatShare,
  formatSize,
} from '../units/format.js';
import { isFailing, type Verdict } from './verdict-status.js';
import type { Assessment, Basis, Forecast, ForecastSettings } from './assessment.js';
import type { Observation } from './port/observe.js';
import { recentSlots } from './port/dropping.js';
import { describeIncident, isSaturated } from './port/port-warnings.js';
import type { Port } from './port/port.js';

export interface Findings extends Pick<Assessment, 'state' | 'forecast'> {
  forecastSettings: ForecastSettings;
  port: Port;
  observed: Observation;
  /** The window's mean offered count. */
  mean: number;
  /** How many slots the window holds. */
  slots: number;
  /** The counts cannot show the queue. */
  hidden: boolean;
  /** The capacities are only lower bounds. */
  lowerBound: boolean;
  /** A slot that was left out as impossible could yet be real. */
  burstLeftOut?: boolean;
  /** The counts are of a slower port that was full, so its senders may have more to offer. */
  heldBack?: boolean;
}

type Judgement = Omit<Verdict, 'cause'>;

/** A port stays marginal after an incident until the same hour has passed again without loss. */
const WATCH_SECONDS = 25 * 3600;

/** A capacity with this share of the safe margin has it: the safe capacity moves a little with the capacity itself. */
const SAFE_ENOUGH = 0.9;

const EVIDENCE: Record<Basis, string> = {
  slots: 'the slots',
  watermarks: "the queue's watermarks",
  backlog: "the queue's backlog",
  drops: "the port's drops",
  sample: 'the sample',
  assumed: 'assumed bursts',
};

function dropsSeen({ observed: { usualLoss } }: Findings): string {
  return usualLoss.window ? ` The port dropped ${formatShare(usualLoss.window)} of its packets.` : '';
}

/** A capacity below the present one is no advice for a link that fails at the present one. */
function capacityAdvice({ forecast, forecastSettings, port, lowerBound }: Findings, failing: boolean): string {
  const safe = forecast?.safeCapacity ?? null;
  if (safe === null || (failing && safe * forecastSettings.slotSeconds <= (forecastSettings.capacity ?? 0))) return '';
  return ` A safe capacity is ${lowerBound ? 'at least ' : ''}${formatAdvisedRate(safe, port.unit)}.`;
}

/** For a verdict whose advice gives way to that which meets another objective too. */
export function withoutAdvice(verdict: Verdict): Verdict {
  return { ...verdict, reason: verdict.reason.replace(/ A safe capacity is [^]*$/, '') };
}

/** What is known, why that is not enough, and what to measure. */
function whyUnknown({ forecastSettings, port, observed, mean }: Findings, capacity: number): string {
  const slot = formatDuration(forecastSettings.slotSeconds);
  const load = `The mean load is ${formatShare(mean / capacity)} of capacity`;
  const countDrops = port.partialDrops ? "Count the drops at the sender's queue" : "Count the port's drops";
  const evenWithin = 'If traffic is even within a slot, set assumeSmooth.';
  switch (observed.blindSpot) {
    case 'saturated': {
      const framing = port.overhead === null && port.counters.packets ? ", with Ethernet's framing," : '';
      return (
        `${load}, and the port${framing} is full in ${formatShare(observed.busyShare)} of slots. What it sent cannot ` +
        `show what it dropped. ${countDrops}, or measure before the queue and set counted to offered.`
      );
    }
    case 'deeper':
      return `${load}, but the port's queue is deeper than ${formatSize(forecastSettings.buffer ?? 0, port.unit)}, and what it sent cannot show how long that gets. Count its backlog.`;
    case 'smoothed':
      return `${load}, but the source averaged the bursts away. ${countDrops}, or read its raw counters or a capture.`;
    case 'no-buffer':
      return `${load}, but no buffer is set, and slots of ${slot} hide the bursts that fill one. ${countDrops}, or set the buffer if it takes a slot or so to drain. ${evenWithin}`;
    default: {
      const buffer = forecastSettings.buffer ?? 0;
      const drain = formatDuration((buffer / capacity) * forecastSettings.slotSeconds);
      const finer = buffer > 0 ? `, or measure in slots of about ${drain}` : '';
      return `${load}, but slots of ${slot} hide the bursts that fill a buffer of ${formatSize(buffer, port.unit)}. ${countDrops}${finer}. ${evenWithin}`;
    }
  }
}

function judgeForecast(findings: Findings, forecast: Forecast, capacity: number): Judgement {
  const { forecastSettings, observed, port } = findings;
  const { target, slotSeconds } = forecastSettings;
  const { blindSpot, dropsCounted, lossRatio, usualLoss, incident } = observed;
  const [overflow, loss] = [forecast.overflowProbability ?? 0, forecast.lossRatio ?? 0];
  // A counter that may miss drops can put a link at risk, but never clear it.
  const learned = forecast.bursts !== undefined && (forecast.basis !== 'drops' || dropsCounted);
  const byDrops = (blindSpot !== null || findings.hidden) && dropsCounted && !learned;
  const by = forecast.bursts ? `From ${EVIDENCE[forecast.basis]}, overflow` : 'Overflow';
  const theTarget = `the target of ${formatNumber(target)}`;
  const advice = (failing: boolean): string => capacityAdvice(findings, failing);
  const atRisk = (cause: string): Judgement => ({ status: 'at-risk', reason: cause + advice(true) });

  // The overflow is a mean over horizons, which a rare bad one can lift even where the capacity is safe.
  const [required, safe] = [forecast.requiredCapacity ?? 0, forecast.safeCapacity ?? Infinity];
  const hasMargin = capacity / slotSeconds >= required + SAFE_ENOUGH * (safe - required) && usualLoss.window <= target;
  if (overflow > Math.max(target, lossRatio === null ? 0 : loss) && !byDrops && !hasMargin) {
    return atRisk(`${by} is forecast at ${formatNumber(overflow)}, above ${theTarget}.${dropsSeen(findings)}`);
  }
  if ((lossRatio !== null || learned) && loss > target && !hasMargin) {
    return atRisk(`Loss is forecast at ${formatNumber(loss)}, above ${theTarget}.${dropsSeen(findings)}`);
  }
  // An AQM drops as a matter of course, in spells, and its last horizon is in its forecast.
  if (usualLoss.horizon > target && !observed.early) {
    const horizon = formatDuration(Math.min(forecastSettings.horizon, findings.slots) * slotSeconds);
    return atRisk(
      `The port dropped ${formatShare(usualLoss.horizon)} of its packets in the last ${horizon}, above ${theTarget}.`,
    );
  }
  if (blindSpot === 'deeper' || (blindSpot !== null && !dropsCounted && !learned))
    return { status: 'unknown', reason: whyUnknown(findings, capacity) };

  const small = (probability: number): string => formatEstimate(probability, target / 1000, formatNumber);
  const figure = byDrops
    ? loss > 0
      ? `By the port's own drops, loss is forecast at ${small(loss)}`
      : lossRatio
        ? 'No loss is forecast'
        : 'The port has counted no drops, and none are forecast'
    : `${by} is forecast at ${small(overflow)}`;
  const assumed = port.assumeSmooth && (observed.coarse || port.smoothed) ? ' if traffic is even within a slot' : '';
  const marginal = (but: string): Judgement => ({
    status: 'marginal',
    reason: `${figure}${assumed}, within ${theTarget}, but ${but}.${advice(true)}`,
  });
  if ((overflow > target && !byDrops) || (loss > target && (lossRatio !== null || learned))) {
    return {
      status: 'marginal',
      reason: `Most horizons are forecast to meet ${theTarget}, but a rare burst lifts the mean to ${small(Math.max(overflow, loss))}.`,
    };
  }
  if (usualLoss.window > target) return marginal(`the port dropped ${formatShare(usualLoss.window)} over the window`);
  if (incident && (findings.slots - incident.to) * slotSeconds < WATCH_SECONDS && incident.lossRatio > target) {
    return marginal(`the port lost ${describeIncident(incident, findings.slots, slotSeconds)}`);
  }
  if (isSaturated(observed, target)) return marginal(`the port is full in ${formatShare(observed.busyShare)} of slots`);
  if (findings.heldBack) return marginal('senders that backed off at the slower port would offer more');
  if (findings.burstLeftOut) return marginal('a slot far above the capacity was left out, and may be real');
  if (overflow > target || (forecast.safeCapacity ?? Infinity) * slotSeconds > capacity)
    return marginal(forecast.basis === 'assumed' ? 'with no safe margin for bursts' : 'with no safe margin');
  // Slots that hide the queue would flatter any lower capacity.
  return {
    status: 'within-target',
    reason: `${figure}${assumed}, against ${theTarget}.${byDrops ? '' : advice(false)}`,
  };
}

/** By what is expected. */
function judgeAhead(findings: Findings): Judgement {
  const { state, forecast, forecastSettings, mean } = findings;
  const { capacity } = forecastSettings;
  const drops = dropsSeen(findings);
  if (state === 'warming-up') return { status: state, reason: `There are too few slots for a forecast.${drops}` };
  if (state === 'idle') return { status: state, reason: 'The link carried no traffic.' };
  if (capacity === null || !forecast) {
    const advice = findings.observed.blindSpot ? '' : capacityAdvice(findings, false);
    return { status: 'no-forecast', reason: `Give a capacity and a buffer to forecast overflow.${drops}${advice}` };
  }
  if (mean >= capacity) {
    const reason = `The mean load is at or above capacity.${drops}${capacityAdvice(findings, true)}`;
    return { status: 'overloaded', reason };
  }
  return judgeForecast(findings, forecast, capacity);
}

export function judge(findings: Findings): Verdict {
  const { observed, port, forecastSettings } = findings;
  const { slotSeconds, target } = forecastSettings;
  if (port.down) return { status: 'unknown', cause: null, reason: 'The port is down, so it can carry nothing.' };
  const { status, reason } = judgeAhead(findings);
  if (observed.dropping) {
    const span = formatDuration(Math.min(recentSlots(slotSeconds), findings.slots) * slotSeconds);
    const now = `The port is dropping: it lost ${formatShare(observed.recentLossRatio ?? 0)} of its packets in the last ${span}`;
    return isFailing(status)
      ? { status, cause: 'dropping', reason: `${now}. ${reason}` }
      : { status: 'at-risk', cause: 'dropping', reason: `${now}, above the target of ${formatNumber(target)}.` };
  }
  if (observed.silentSlots > 0) {
    const span = formatDuration(observed.silentSlots * slotSeconds);
    const silent = `The port has carried next to nothing for ${span}. Check the link, its far end and its routes.`;
    return { status: 'unknown', cause: null, reason: silent };
  }
  return { status, cause: isFailing(status) || status === 'marginal' ? 'forecast' : null, reason };
}
