/** Carries the last forecast over some new slots, where nothing in them could change the verdict. */
import type { Warning } from '../../units/warning.js';
import type { AssessJob } from '../assess.js';
import type { Assessment, Forecast } from '../assessment.js';
import { exceeds } from '../port/impossible.js';
import { isSurging } from '../scoring/surge.js';
import type { Verdict } from '../verdict-status.js';
import { judge } from '../verdict.js';
import { observeWindow, type ObservedWindow } from './observe-window.js';
import { levelsOf, worstForecast } from './worst-forecast.js';

/** What a whole assessment leaves for the refreshes that follow it. Plain JSON. */
export interface Basis extends Pick<Verdict, 'status'> {
  slot: number;
  forecast: Forecast | null;
  levels: number[];
  hidden: boolean;
  lossAtEveryLoad: boolean;
  circumstances: string;
}

/** The `warnings` are those about the port, and take the place of the last ones with their codes. */
export type Carried = Pick<Assessment, 'verdict' | 'measured'> & { warnings: Warning[] };

/** All that a forecast rests on beside the traffic. */
function circumstancesOf({ record }: AssessJob, { traffic, counts, findings, warnings }: ObservedWindow): string {
  const { forecastSettings, port, observed, state } = findings;
  return JSON.stringify([
    Object.values(forecastSettings),
    Object.values({ ...port, counters: 0, capacities: port.capacities?.length, sample: port.sample?.end }),
    Object.keys(port.counters),
    [state, traffic.counted, observed.blindSpot, observed.dropsCounted, observed.usualLoss.window > 0],
    [counts.length < traffic.offered.length, counts.every((count) => count === counts[0])],
    record && isSurging(counts, record.capacities, forecastSettings.horizon),
    warnings.map(({ code }) => code),
  ]);
}

/**
 * `job.record` is the track record as the assessment left it. Null for a link that is warming up, dropping, failing or
 * marginal, as any slot may change its verdict, and for one that is held to more than its overflow.
 */
export function basisOf(
  job: AssessJob,
  { forecast, verdict, warnings, classes }: Pick<Assessment, 'forecast' | 'verdict' | 'warnings' | 'classes'>,
): Basis | null {
  const warns = (code: string): boolean => warnings.some((warning) => warning.code === code);
  const lossAtEveryLoad = warns('loss-at-every-load');
  const onlyOverflow =
    !classes && forecast?.lateRatio === undefined && forecast?.transferRate === undefined && !warns('early-drops');
  const window = verdict.cause || !onlyOverflow ? null : observeWindow(job, lossAtEveryLoad);
  if (!window) return null;
  return {
    slot: job.slot,
    status: verdict.status,
    forecast: forecast && {
      ...forecast,
      tail: [],
      delay: [],
      bursts: forecast.bursts && { ...forecast.bursts, byLoad: [] },
    },
    levels: levelsOf(window.counts, job.forecastSettings.horizon),
    hidden: warns('queue-unseen') || forecast?.bursts !== undefined,
    lossAtEveryLoad,
    circumstances: circumstancesOf(job, window),
  };
}

/** Whether the `added` newest slots have a gap or a drop, or show a queue that is long, or the longest yet. */
function hasNews({ counts, port, forecastSettings: { buffer } }: AssessJob, added: number): boolean {
  const { drops, backlog, peakBacklog } = port?.counters ?? {};
  const standsOut = (queued: Float64Array | undefined): boolean => {
    const highest = queued?.subarray(-added).reduce((most, each) => (each > most ? each : most), 0) ?? 0;
    return highest > 0 && (highest > (buffer ?? 0) / 2 || !queued?.subarray(0, -added).some((each) => each >= highest));
  };
  return (
    counts.subarray(-added).some(Number.isNaN) ||
    (drops !== undefined && exceeds(drops.subarray(-added), 0)) ||
    [backlog, peakBacklog].some(standsOut)
  );
}

/**
 * The verdict and the measurements of the job's window, under the forecast of the `basis`. Null where a whole assessment
 * could give another verdict, or other warnings about the port.
 */
export function carry(job: AssessJob, basis: Basis): Carried | null {
  const added = job.slot - basis.slot;
  if (added <= 0 || added >= job.forecastSettings.horizon || hasNews(job, added)) return null;
  const window = observeWindow(job, basis.lossAtEveryLoad);
  if (!window || circumstancesOf(job, window) !== basis.circumstances) return null;
  const { counts, findings, measured, warnings } = window;
  const { forecast, levels, hidden, status } = basis;
  const worst = forecast && worstForecast(forecast, levels, { counts, added }, job.forecastSettings);
  if (forecast && !worst) return null;
  const verdicts = [forecast, worst].map((each) => judge({ ...findings, forecast: each, hidden }));
  return verdicts.every((each) => each.status === status) ? { verdict: verdicts[0], measured, warnings } : null;
}
