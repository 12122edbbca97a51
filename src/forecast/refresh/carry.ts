/** Carries the last forecast over some new slots, where nothing in them could change the verdict. */
import type { Assessed, AssessJob } from '../assess.js';
import type { Assessment, Forecast } from '../assessment.js';
import { exceeds } from '../port/impossible.js';
import { OFFERED, portFrom } from '../port/port.js';
import type { Status } from '../verdict-status.js';
import { judge, type Findings } from '../verdict.js';
import { mostCarried, newestSlots, observeNewest, type Newest } from './observe-newest.js';
import { levelsOf, worstForecast } from './worst-forecast.js';

/** What a whole assessment leaves for the refreshes that follow it. Plain JSON. */
export interface Basis {
  slot: number;
  status: Status;
  forecast: Forecast | null;
  findings: Omit<Findings, 'forecast' | 'port' | 'forecastSettings'>;
  levels: number[];
  circumstances: string;
}

export type Carried = Pick<Assessment['measured'], 'recentLossRatio'>;

/**
 * Null for a link that is warming up, or is failing or marginal and has lost packets, as any slot may change its
 * verdict; and for one that is held to more than its overflow.
 */
export function basisOf(job: Omit<AssessJob, 'record'>, { assessment, findings: all }: Assessed): Basis | null {
  const { forecast, verdict, classes, state } = assessment;
  const { observed, mean, slots, hidden, lowerBound, burstLeftOut } = all;
  const onlyOverflow = !classes && forecast?.lateRatio === undefined && forecast?.transferRate === undefined;
  if (state === 'warming-up' || (verdict.cause && observed.lossRatio) || !onlyOverflow || observed.early) return null;
  const { slot, forecastSettings, port = OFFERED } = job;
  const first = Math.max(job.counts.length - newestSlots(forecastSettings), 0);
  const seen = observeNewest({
    counts: job.counts.subarray(first),
    port: portFrom(port, first),
    slot,
    forecastSettings,
  });
  return {
    slot,
    status: verdict.status,
    forecast: forecast && {
      ...forecast,
      tail: [],
      delay: [],
      ...(forecast.bursts && { bursts: { ...forecast.bursts, byLoad: [] } }),
    },
    findings: { state, observed, mean, slots, hidden, lowerBound, burstLeftOut },
    levels: levelsOf(seen.counts, forecastSettings.horizon),
    circumstances: seen.circumstances,
  };
}

/** Whether the `added` newest slots have a gap or a drop, or show a queue that is long, or the longest yet. */
function hasNews({ counts, port, forecastSettings: { buffer } }: Newest, added: number): boolean {
  const { drops, backlog, peakBacklog } = port.counters;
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

/** What the newest slots change in the report of the `basis`. Null where a whole assessment could give a worse verdict. */
export function carry(newest: Newest, basis: Basis): Carried | null {
  const { port, forecastSettings } = newest;
  const added = newest.slot - basis.slot;
  if (added <= 0 || added >= mostCarried(forecastSettings) || hasNews(newest, added)) return null;
  const { counts, observed, circumstances } = observeNewest(newest);
  if (circumstances !== basis.circumstances) return null;

  const { forecast, findings, levels, status } = basis;
  const worst = forecast && worstForecast(forecast, levels, { counts, added }, forecastSettings);
  if (forecast && !worst) return null;
  const holds = judge({ forecast: worst, port, forecastSettings, ...findings }).status === status;
  return holds ? { recentLossRatio: observed.recentLossRatio } : null;
}
