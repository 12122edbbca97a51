import type { Growth } from '../forecast/outlook/growth.js';
import type { Outlook } from '../forecast/outlook/outlook.js';
import { isLowerBound } from '../forecast/report/caveats.js';
import type { Verdict } from '../forecast/verdict-status.js';
import type { Report } from './report.js';

/** What a fleet's table shows of a link beside its verdict. Rates are per second. */
export interface Standing {
  description: string | null;
  capacity: number | null;
  requiredCapacity: number | null;
  safeCapacity: number | null;
  /** The link may need far more than those. */
  lowerBound: boolean;
  growthLimit: number | null;
  growth: Growth | null;
  daysUntilFull: Outlook['daysUntilFull'];
  percentile95: number | null;
  /** As measured: in the window, and in its newest slots. */
  lossRatio: number | null;
  recentLossRatio: number | null;
  /** As forecast, for a link with a delay target, and for elastic traffic. */
  lateRatio?: number | null;
  transferRate?: number;
  classes?: { name: string; verdict: Pick<Verdict, 'status'> }[];
}

/** What a list of links says of each. */
export interface Summary
  extends Standing, Pick<Report, 'link' | 'unit' | 'slotSeconds' | 'slots' | 'state' | 'verdict' | 'warnings'> {
  target: number;
  overflowProbability: number | null;
}

export function standingOf(report: Report): Standing {
  const { description = null, settings, forecast, outlook, measured } = report;
  const { requiredCapacity = null, safeCapacity = null, growthLimit = null } = forecast ?? {};
  const { growth = null, daysUntilFull = null, percentile95 = null } = outlook ?? {};
  const { lossRatio, recentLossRatio } = measured;
  const lowerBound = isLowerBound(report) || (forecast !== null && forecast.basis === 'assumed');
  const needs = { capacity: settings.capacity, requiredCapacity, safeCapacity, lowerBound };
  const { lateRatio, transferRate } = forecast ?? {};
  const classes = report.classes?.map(({ name, verdict: { status } }) => ({ name, verdict: { status } }));
  const objectives = { lateRatio, transferRate, classes };
  return {
    description,
    ...needs,
    ...objectives,
    growthLimit,
    growth,
    daysUntilFull,
    percentile95,
    lossRatio,
    recentLossRatio,
  };
}

export function summaryOf(report: Report): Summary {
  const { link, unit, slotSeconds, slots, state, verdict, warnings, settings, forecast } = report;
  const risk = { target: settings.target, overflowProbability: forecast?.overflowProbability ?? null };
  return { link, unit, slotSeconds, slots, state, verdict, warnings, ...risk, ...standingOf(report) };
}
