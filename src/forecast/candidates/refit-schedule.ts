/**
 * Fitting a model and solving its queue can cost more than all the rest of a forecast. So a fit is kept in the link's
 * record, and refits draw on a budget: a token bucket that each horizon refills. It follows slot numbers, never the clock.
 */
import type { BriefSample } from '../../stats/sample.js';
import type { Fitted, ModelFit, WindowSummary } from '../scoring/model-record.js';
import { TUNING } from '../tuning.js';

const { unitDrift, mostDrift, leading, overdueWindows, leastPriority, budget } = TUNING.refit;
const COSTS: Partial<Record<string, number>> = budget.costs;

/** Where a link stands. Lengths are in slots, and the capacity is per slot. */
export interface Moment extends Fitted {
  boundary: boolean;
  windowSlots: number;
  horizon: number;
  capacity: number | null;
  extrapolated: boolean;
}

/** A kept fit with its `weight` in the forecast and its `share` among the models. Both are 0 for an unfit model. */
export interface Standing extends Fitted {
  weight: number;
  share: number;
}

/** `needed` is the capacity that the window itself needed. */
export function summarizeWindow({ mean, variance }: BriefSample, needed: number): WindowSummary {
  return { mean, deviation: Math.sqrt(variance), needed };
}

/** A queue feels a move of the mean beside the spread, and near full load beside the spare capacity. */
function driftSince({ window: then }: Fitted, { window: now, capacity }: Moment): number {
  const meanScale = Math.min(then.deviation, Math.abs((capacity ?? Infinity) - then.mean));
  const needScale = Math.max(then.needed - then.mean, then.deviation);
  return Math.max(
    Math.abs(now.mean - then.mean) / (unitDrift.mean * meanScale) || 0,
    Math.abs(now.deviation - then.deviation) / (unitDrift.deviation * then.deviation) || 0,
    Math.abs(now.needed - then.needed) / (unitDrift.needed * needScale) || 0,
  );
}

/** Whether the window is still near enough to a fit for it to say anything, and for the next one to start from it. */
export function isNear(fit: Fitted, now: Moment): boolean {
  return driftSince(fit, now) < mostDrift.other;
}

/** Whether the window has moved too far from a fit, for what that fit counts. */
export function hasDrifted(fit: Standing, now: Moment): boolean {
  const leads = fit.weight >= leading.weight || fit.share >= leading.share;
  return driftSince(fit, now) >= (leads ? mostDrift.leading : mostDrift.other);
}

/** The first full window replaces whatever was fitted to a part of it. */
function predatesFullWindow({ slot }: Fitted, now: Moment): boolean {
  return now.boundary && slot < now.windowSlots && now.slot >= now.windowSlots;
}

/** A boundary that is assessed again must give what it gave the first time. */
export function isAssessedAgain(fits: Fitted[], now: Moment): boolean {
  return fits.some((fit) => fit.slot === now.slot && driftSince(fit, now) === 0);
}

/** Whether every model is to be fitted anew, outside the budget. */
export function areAllDue(fits: Fitted[], now: Moment): boolean {
  if (now.extrapolated)
    return now.boundary || fits.some((fit) => driftSince(fit, now) >= 1 || now.slot - fit.slot >= now.horizon);
  const startedOrStopped = ({ window }: Fitted): boolean => (window.deviation === 0) !== (now.window.deviation === 0);
  return fits.some((fit) => predatesFullWindow(fit, now) || startedOrStopped(fit));
}

/**
 * The index of the fit to renew next, or -1. Earlier fits are paid for by the slot `paidAt`. One that has drifted or is
 * overdue may run into debt, and one that is only a window old may not. Between boundaries a new fit could not be kept,
 * and before the window is full it would soon be replaced.
 */
export function nextDue(fits: Standing[], paidAt: number, now: Moment): number {
  const debt = (budget.perHorizon * (paidAt - now.slot)) / now.horizon;
  if (!now.boundary || now.slot < now.windowSlots || debt >= budget.mostDebt) return -1;
  const windowsOld = ({ slot }: Fitted): number => (now.slot - slot) / now.windowSlots;
  const urgent = fits.filter((fit) => hasDrifted(fit, now) || windowsOld(fit) >= overdueWindows);
  const due = urgent.length > 0 || debt > 0 ? urgent : fits.filter((fit) => windowsOld(fit) >= 1);
  const priority = (fit: Standing): number => windowsOld(fit) * (fit.weight + fit.share + leastPriority);
  return fits.indexOf(due.sort((one, other) => priority(other) - priority(one))[0]);
}

/** The slot by which the budget has paid for one more fit. */
export function paidAfter({ kind, result }: ModelFit, paidAt: number, { slot, horizon }: Moment): number {
  const cost = 'unfit' in result ? budget.unfitCost : (COSTS[kind] ?? budget.otherCost);
  return Math.max(paidAt, slot) + (horizon * cost) / budget.perHorizon;
}

export function isRangeDue(range: Fitted, now: Moment): boolean {
  const outlived = now.boundary && now.slot - range.slot >= now.windowSlots;
  return outlived || predatesFullWindow(range, now) || driftSince(range, now) >= mostDrift.range;
}
