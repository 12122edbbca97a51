import type { FittedCandidate } from '../../forecast/assessment.js';
import { BUSY_POLL, inferBursts, type Inference } from '../../forecast/bursts/infer.js';
import { neededInside } from '../../forecast/bursts/score.js';
import { average } from '../../forecast/weighted.js';
import { realisedLoss } from '../../forecast/port/loss.js';
import { evaluate } from '../../queue/evaluate.js';
import { needed } from '../../queue/needed.js';
import { measuredCounts } from '../../queue/replay.js';
import { InputError } from '../../units/input-error.js';
import type { Report } from '../report.js';
import type { LinkSettings } from '../settings.js';
import { summarizeBacktest, type BacktestSummary, type Origin } from './score.js';
import { offeredSeries, runSeries, type Series } from '../run-series.js';
import { neededByClasses } from './classes.js';

export interface Backtest {
  origins: Omit<Origin, 'candidates'>[];
  summary: BacktestSummary;
}

function candidatesOf({ models }: Report): Origin['candidates'] {
  const fitted = models.filter((candidate): candidate is FittedCandidate => 'weight' in candidate);
  return fitted.map(({ kind, weight, requiredCapacity, overflowProbability }) => ({
    kind,
    weight,
    requiredCapacity,
    overflowProbability,
  }));
}

/** Forecasts each horizon of a series from its past alone, as the service would, and scores it on what followed. */
export async function backtest(
  series: Series,
  settings: LinkSettings,
  onProgress: (slot: number) => void,
): Promise<Backtest> {
  const { forecastSettings, traffic } = offeredSeries(series, settings);
  const { window, horizon, target, capacity, buffer, slotSeconds } = forecastSettings;
  const horizons = Math.floor((series.counts.length - window) / horizon);
  if (capacity === null || buffer === null) throw new InputError('a backtest needs a capacity and a buffer');
  if (settings.traffic === 'elastic' || forecastSettings.transferRate !== undefined) {
    throw new InputError(
      "a backtest replays traffic as it was, so it cannot score elastic traffic or a transfer's rate",
    );
  }
  if (horizons < 1) {
    throw new InputError(
      `a backtest needs a window and a horizon, ${window + horizon} slots, and there are ${series.counts.length}; ` +
        'give a shorter --window or --horizon',
    );
  }

  // A boundary after a horizon with nothing measured has no forecast.
  const unknown = {
    requiredCapacity: null,
    safeCapacity: null,
    overflowProbability: null,
    lossRatio: null,
    candidates: [],
  };
  const origins = Array.from({ length: horizons }, (_, index): Origin => {
    const slot = window + index * horizon;
    const next = measuredCounts(traffic.offered.subarray(slot, slot + horizon));
    if (next.length < horizon / 2)
      return { slot, ...unknown, neededCapacity: null, realisedOverflow: null, realisedLoss: null };
    const realisedOverflow = evaluate(next, { service: capacity, buffer }).overflow;
    return {
      slot,
      ...unknown,
      neededCapacity: needed(next, { buffer }, { overflow: target }) / slotSeconds,
      realisedOverflow,
      realisedLoss: realisedLoss(traffic, slot, slot + horizon, { capacity, buffer }),
    };
  });
  const counted = measuredCounts(traffic.offered);
  const meanCount = average(counted);
  let inference: Inference | undefined;
  const past = series.counts.subarray(0, window + (horizons - 1) * horizon);
  // With nothing counted beside them, the slots as they are is all that a forecast can be scored on.
  const assumeSmooth =
    settings.assumeSmooth ?? !(traffic.lost ?? traffic.backlog ?? traffic.peakBacklog ?? series.sample);
  await runSeries(
    { ...series, counts: past },
    { ...settings, assumeSmooth, traffic: 'inelastic' },
    ({ report, snapshot: { slot } }) => {
      onProgress(slot);
      if (slot < window || !report.forecast) return;
      const { requiredCapacity, safeCapacity, overflowProbability, lossRatio } = report.forecast;
      const forecast = {
        requiredCapacity,
        safeCapacity,
        overflowProbability,
        lossRatio,
        candidates: candidatesOf(report),
      };
      const origin = Object.assign(origins[(slot - window) / horizon], forecast);
      if (report.classes ?? forecastSettings.maxDelaySeconds) {
        const need = neededByClasses(series, { ...settings, assumeSmooth }, slot);
        const neededCapacity = need && Math.max(need, report.classes ? 0 : (origin.neededCapacity ?? 0));
        Object.assign(origin, { neededCapacity, candidates: [] }, report.classes && { realisedOverflow: null });
        return;
      }
      if (!report.forecast.bursts) return;
      // The polls as they are need far less than their bursts do, and show no overflow.
      inference ??= inferBursts(
        traffic,
        counted.toSorted()[Math.floor(BUSY_POLL * (counted.length - 1))] || meanCount,
        forecastSettings,
      );
      const need = neededInside(inference, slot, slot + horizon);
      Object.assign(origin, { neededCapacity: need && need / slotSeconds, realisedOverflow: null, candidates: [] });
    },
    { forecastOnly: true },
  );
  return {
    origins: origins.map((origin) => ({ ...origin, candidates: undefined })),
    summary: summarizeBacktest(origins, meanCount / slotSeconds, settings.confidence),
  };
}
