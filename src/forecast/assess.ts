import { measuredCounts } from '../queue/replay.js';
import { describeWindow } from '../stats/describe.js';
import type { Summaries } from '../stats/summary.js';
import { type Assessment, type Forecast, type ForecastSettings, WARM_UP_SLOTS } from './assessment.js';
import { BUSY_POLL, inferBursts, type KnownBursts } from './bursts/infer.js';
import { outlookWithBursts } from './bursts/outlook.js';
import { scoreBursts } from './bursts/score.js';
import type { DayAhead } from './outlook/outlook.js';
import { implausibleWarnings } from './port/implausible.js';
import { impossibleWarnings, mayBeReal } from './port/impossible.js';
import { usualTraffic } from './port/incident.js';
import { hidesBursts, observePort, wasFull } from './port/observe.js';
import { recoverOffered, type PortTraffic } from './port/offered.js';
import { eventWarnings, isSaturated, portWarnings } from './port/port-warnings.js';
import { OFFERED, SHORTEST_POLL_SECONDS, type Port, whereCapacity } from './port/port.js';
import { predict, warmingUp } from './predict.js';
import { publishAccuracy } from './report/publish.js';
import { withoutSamplingNoise } from './report/sampling-noise.js';
import { reportStatistics, sampleWarnings } from './report/statistics.js';
import { withoutReplayedQueues } from './report/unseen-queue.js';
import { withoutOutlier } from './scoring/outlier.js';
import type { TrackRecord } from './scoring/track-record.js';
import { updateRecord } from './scoring/update-record.js';
import { isFailing, type Verdict } from './verdict-status.js';
import { judge, type Findings } from './verdict.js';
import { grownOutlook, recentLoad, relieved } from './what-if/grow.js';
import { withObjectives } from './objectives.js';
import { dropsEarly, equivalentBuffer, markRatioOf } from './port/early-drops.js';

export interface AssessJob {
  /** The window, oldest first. NaN is a slot that was not measured. */
  counts: Float64Array;
  /** How the counts were taken. Without it they are the offered traffic. */
  port?: Port;
  /** Slots since the link began, missing ones included. */
  slot: number;
  forecastSettings: ForecastSettings;
  /** As the last boundary left it. */
  record: TrackRecord | null;
  boundary: boolean;
  /** Of the slots as they are. */
  dayAhead?: DayAhead | null;
  /** What the last boundary gave. It saves time, changes no result, and is never saved. */
  horizonSummaries?: Summaries;
  /** A what-if: this many times today's users. The statistics, the models and the warnings stay those of today's. */
  growth?: number;
  /** A what-if with more capacity than the port had in its newest slots. */
  upgraded?: boolean;
  /** Leaves out the statistics and their warnings, on which no forecast depends. */
  forecastOnly?: boolean;
  /** For traffic that no port has carried: its bursts, as other ports have shown them. */
  bursts?: KnownBursts;
}

export interface Assessed {
  assessment: Assessment;
  record: TrackRecord | null;
  horizonSummaries: Summaries;
  /** What the link was judged by, as one queue. */
  findings: Findings;
  /** Null where the slots show the queue. */
  bursts: KnownBursts | null;
  /** The one in force. */
  buffer: number | null;
}

/** A link that misses its target has no room to grow and no buffer to spare, whatever its usual traffic would leave. */
function withinVerdict(forecast: Forecast | null, { status }: Verdict, buffer: number): Forecast | null {
  if (!forecast || !isFailing(status)) return forecast;
  const { growthLimit, requiredBuffer } = forecast;
  return {
    ...forecast,
    growthLimit: growthLimit && Math.min(growthLimit, 0.99),
    requiredBuffer: (requiredBuffer ?? 0) > buffer ? requiredBuffer : null,
  };
}

/** A queue that drops early has no buffer to speak of but the one that it acts like. */
function settingsInForce(traffic: PortTraffic, { forecastSettings: settings, record }: AssessJob): ForecastSettings {
  if (settings.slotSeconds >= SHORTEST_POLL_SECONDS || !dropsEarly(traffic, settings)) return settings;
  return { ...settings, buffer: equivalentBuffer(traffic, settings, record?.asked.buffer ?? 0) };
}

/**
 * All that a window and its link's track record say. Pure and deterministic. At a boundary the last forecast is scored
 * and the returned record holds the new one; elsewhere the record comes back as it was.
 */
export function assess(job: AssessJob): Assessed {
  const { port = OFFERED, slot, growth = 1 } = job;
  const traffic = recoverOffered(withoutOutlier(job.counts, slot, job.record), port, job.forecastSettings);
  const settings = settingsInForce(traffic, job);
  const dayAhead = job.dayAhead
    ? grownOutlook(job.dayAhead, growth, settings.capacity && settings.capacity / settings.slotSeconds)
    : null;
  const { horizon, capacity, buffer, target, confidence, slotSeconds } = settings;
  // Candidates are still weighed on a link with no buffer: by one slot of capacity or, with none, by no buffer at all.
  const scored = { horizon, capacity, buffer: buffer ?? capacity ?? 0, target, confidence };
  const measured = measuredCounts(traffic.offered);
  const { sample, summaries } = describeWindow(traffic.offered, slot, job.horizonSummaries);
  const observed = observePort(traffic, sample, settings);
  const usual = usualTraffic(traffic, observed.incident);
  const counts = usual === traffic ? measured : measuredCounts(usual.offered);
  const ready = sample !== null && measured.length >= WARM_UP_SLOTS;
  const inference =
    ready && hidesBursts(observed, port, settings) && counts.some((count) => count > 0)
      ? inferBursts(usual, Math.max(sample.quantile(BUSY_POLL), sample.mean), settings, job.bursts)
      : null;

  const lost = traffic.lost && whereCapacity(traffic.lost, port, (then) => then === capacity);
  const updated = updateRecord(job.record, { offered: usual.offered, lost }, slot, scored);
  if (inference && inference.basis !== 'assumed') updated.bursts = scoreBursts(job.record, inference, slot, scored);
  const { record, warnings, lossAtEveryLoad, hidden, state, models, forecast, meanQueueRange } = ready
    ? predict({ traffic: usual, observed, sample, counts, settings, inference }, updated, job)
    : warmingUp(measured.length, updated);

  const findings: Findings = {
    state,
    forecast,
    forecastSettings: settings,
    port,
    observed:
      growth < 1 || job.upgraded ? relieved(observed, growth * recentLoad(measured, slotSeconds), capacity) : observed,
    mean: growth * (sample?.mean ?? 0),
    slots: job.counts.length,
    hidden,
    lowerBound: lossAtEveryLoad || isSaturated(observed, target),
    heldBack: job.upgraded && port.traffic !== 'inelastic' && wasFull(traffic, settings),
    burstLeftOut: mayBeReal(traffic.possible, settings),
  };
  const verdict = judge(findings);
  const described = sample && !job.forecastOnly ? sample.whole() : null;
  const accuracy = publishAccuracy(updated);
  const assessment = {
    state,
    verdict,
    models,
    forecast,
    meanQueueRange,
    warnings: [
      ...eventWarnings(traffic, observed, slotSeconds),
      ...implausibleWarnings(traffic, observed, settings),
      ...impossibleWarnings(traffic.possible, slot, settings),
      ...(state === 'ready' ? portWarnings(port, traffic, observed, target, lossAtEveryLoad) : []),
      ...warnings,
      ...(described ? sampleWarnings(described, port.unit, slotSeconds) : []),
    ],
    measured: {
      counted: traffic.counted(),
      lossRatio: observed.lossRatio,
      recentLossRatio: observed.recentLossRatio,
      ...(port.counters.marks && { markRatio: markRatioOf(traffic) }),
    },
    stats: withoutSamplingNoise(reportStatistics(described, slotSeconds), port, traffic.packetSize),
    outlook: dayAhead && inference && !lossAtEveryLoad ? outlookWithBursts(dayAhead, inference, settings) : dayAhead,
    accuracy,
    ...(hidden && withoutReplayedQueues({ models, accuracy })),
  };
  const held = withObjectives({ assessment, traffic, usual: usual.offered, observed, settings, record }, job);
  return {
    assessment: {
      ...held.assessment,
      forecast: withinVerdict(held.assessment.forecast, held.assessment.verdict, scored.buffer),
    },
    record: job.boundary ? held.record : job.record,
    horizonSummaries: summaries,
    findings,
    bursts: inference,
    buffer,
  };
}
