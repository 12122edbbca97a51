/** What a window shows before any spectrum is taken or any model asked. It costs a few passes over the slots. */
import { measuredCounts } from '../../queue/replay.js';
import { quantileFunction } from '../../stats/quantile.js';
import type { Warning } from '../../units/warning.js';
import type { AssessJob } from '../assess.js';
import { type Assessment, WARM_UP_SLOTS } from '../assessment.js';
import { implausibleWarnings } from '../port/implausible.js';
import { impossibleWarnings, mayBeReal } from '../port/impossible.js';
import { observePort } from '../port/observe.js';
import { type PortTraffic, recoverOffered } from '../port/offered.js';
import { eventWarnings, isSaturated, portWarnings } from '../port/port-warnings.js';
import { OFFERED } from '../port/port.js';
import { withoutOutlier } from '../scoring/outlier.js';
import type { Findings } from '../verdict.js';
import { average } from '../weighted.js';

export interface ObservedWindow {
  traffic: PortTraffic;
  /** The offered counts that were measured. */
  counts: Float64Array;
  findings: Omit<Findings, 'forecast' | 'hidden'>;
  measured: Assessment['measured'];
  /** Those of a whole assessment that are about the port. */
  warnings: Warning[];
}

/** Null while the link is warming up. */
export function observeWindow(job: AssessJob, lossAtEveryLoad: boolean): ObservedWindow | null {
  const { forecastSettings, port = OFFERED, slot } = job;
  const { target, slotSeconds } = forecastSettings;
  const traffic = recoverOffered(withoutOutlier(job.counts, slot, job.record), port, forecastSettings);
  const counts = measuredCounts(traffic.offered);
  if (counts.length < WARM_UP_SLOTS) return null;
  const mean = average(counts);
  const sample = { mean, quantile: quantileFunction(traffic.offered, counts.length) };
  const observed = observePort(traffic, sample, forecastSettings);
  const { lossRatio, recentLossRatio } = observed;
  return {
    traffic,
    counts,
    findings: {
      state: mean === 0 ? 'idle' : 'ready',
      forecastSettings,
      port,
      observed,
      mean,
      slots: job.counts.length,
      lowerBound: lossAtEveryLoad || isSaturated(observed, target),
      burstLeftOut: mayBeReal(traffic.possible, forecastSettings),
    },
    measured: { counted: traffic.counted, lossRatio, recentLossRatio },
    warnings: [
      ...eventWarnings(traffic, observed, slotSeconds),
      ...implausibleWarnings(traffic, observed, forecastSettings),
      ...impossibleWarnings(traffic.possible, slot, forecastSettings),
      ...(mean === 0 ? [] : portWarnings(port, traffic, observed, target, lossAtEveryLoad)),
    ],
  };
}
