import { refusal, type Decision } from '../../admission/decision.js';
import type { Fit, ForecastFigures } from '../../admission/headroom.js';
import type { HourAhead } from '../../admission/hours-ahead.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';
import { SPLIT_LINK } from '../../store/published.js';
import { formatRate } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { judgedByDrops, warns } from '../../forecast/report/caveats.js';

const HIDDEN_BURSTS = "The slots hide the link's own bursts, which may take some or all of that: watch its drops.";
const ASSUMED_BURSTS = "The slots hide the link's own bursts, so strong ones are assumed: watch its drops.";

export interface LinkFigures extends ForecastFigures {
  capacity: number;
  buffer: number;
}

function lacksBuffer(report: Report): boolean {
  return report.settings.buffer === 0 && warns(report, 'buffer-assumed');
}

/** The figures to judge by or, where the link's headroom cannot be known, the refusal. */
export function figuresToJudgeBy(report: Report): LinkFigures | Decision {
  const { state, verdict, warnings, settings, forecast } = report;
  const { capacity, buffer } = settings;
  const { requiredCapacity = null, safeCapacity = null, overflowProbability = null } = forecast ?? {};
  if (state === 'stale') return refusal('stale', 'The link is stale: it has no recent measurements.');
  if (warnings.some(({ code }) => code === SPLIT_LINK.code)) return refusal('split-link', SPLIT_LINK.message);
  if (warns(report, 'port-down')) return refusal('unknown', verdict.reason);
  if (verdict.cause === 'dropping' && (!forecast || capacity === null)) return refusal('no-headroom', verdict.reason);
  if (capacity === null || buffer === null) return refusal('no-capacity', 'The link has no capacity set.');
  if (requiredCapacity === null || safeCapacity === null) {
    return refusal('warming-up', 'The link is warming up: it has too few slots for a forecast.');
  }
  if (verdict.status === 'unknown') return refusal('unknown', verdict.reason);
  return { capacity, buffer, requiredCapacity, safeCapacity, overflowProbability, failing: isFailing(verdict.status) };
}

function inHour(hour: HourAhead | undefined): string {
  if (hour?.grown) return " by the flow's end, at the link's present growth";
  return hour ? ` in the hour from ${new Date(hour.start).toISOString().slice(0, 16).replace('T', ' ')} UTC` : '';
}

function whyRefused(report: Report, margin: string, { tightestHour, byBurst }: Fit): string {
  const { verdict } = report;
  if (isFailing(verdict.status)) return `The link misses its target already. ${verdict.reason}`;
  const cause = byBurst
    ? `Its burst would overflow the buffer: the link is ${margin} short of carrying it`
    : `With it, the safe capacity would exceed the link's by ${margin}`;
  return `${cause}${inHour(tightestHour)}.${lacksBuffer(report) ? ' No buffer is set, so none is counted on.' : ''}`;
}

/** The answer for flows that fit the link like this. It reserves nothing. A yes repeats the `caveats` in its reason. */
export function decide(report: Report, fit: Fit, caveats: Warning[]): Decision {
  const { headroomBefore, headroom, maxCount, overflowProbability, tightestHour } = fit;
  const admit = headroom >= 0 && !isFailing(report.verdict.status);
  const margin = formatRate(Math.abs(headroom), report.unit);
  const fits = [
    `It fits, with ${margin} to spare${inHour(tightestHour)}.`,
    ...(judgedByDrops(report) ? [report.forecast?.basis === 'assumed' ? ASSUMED_BURSTS : HIDDEN_BURSTS] : []),
    ...caveats.map(({ message }) => message),
  ];
  return {
    admit,
    code: admit ? 'fits' : 'no-headroom',
    reason: admit ? fits.join(' ') : whyRefused(report, margin, fit),
    headroomBefore,
    headroom,
    maxCount,
    overflowProbability,
    id: null,
    heldUntil: null,
  };
}
