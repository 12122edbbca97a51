import { refusal, type Decision } from '../../admission/decision.js';
import type { Fit, ForecastFigures } from '../../admission/headroom.js';
import type { HourAhead } from '../../admission/hours-ahead.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';
import { SPLIT_LINK } from '../../store/published.js';
import { formatRate } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';

export interface LinkFigures extends ForecastFigures {
  capacity: number;
  buffer: number;
}

/** The figures to judge by or, where the link's headroom cannot be known, the refusal. */
export function figuresToJudgeBy({ state, verdict, warnings, settings, forecast }: Report): LinkFigures | Decision {
  const { capacity, buffer } = settings;
  const { requiredCapacity = null, safeCapacity = null, overflowProbability = null } = forecast ?? {};
  if (state === 'stale') return refusal('stale', 'The link is stale: it has no recent measurements.');
  if (warnings.some(({ code }) => code === SPLIT_LINK.code)) return refusal('split-link', SPLIT_LINK.message);
  if (capacity === null || buffer === null) return refusal('no-capacity', 'The link has no capacity set.');
  if (requiredCapacity === null || safeCapacity === null || overflowProbability === null) {
    return refusal('warming-up', 'The link is warming up: it has too few slots for a forecast.');
  }
  if (verdict.status === 'unknown') return refusal('unknown', verdict.reason);
  return { capacity, buffer, requiredCapacity, safeCapacity, overflowProbability, failing: isFailing(verdict.status) };
}

function inHour(hour: HourAhead | undefined): string {
  return hour ? ` in the hour from ${new Date(hour.start).toISOString().slice(0, 16).replace('T', ' ')} UTC` : '';
}

function whyRefused({ verdict }: Report, margin: string, { tightestHour: hour, byBurst }: Fit): string {
  if (isFailing(verdict.status)) return `The link misses its target already. ${verdict.reason}`;
  if (hour?.full) {
    const day = new Date(hour.start).toISOString().slice(0, 10);
    return `At its present growth the link may be full by ${day}, before the flow ends.`;
  }
  if (byBurst) return `Its burst would overflow the buffer: the link is ${margin} short of carrying it${inHour(hour)}.`;
  return `With it, the safe capacity would exceed the link's by ${margin}${inHour(hour)}.`;
}

/** The answer for flows that fit the link like this. It reserves nothing. A yes repeats the `caveats` in its reason. */
export function decide(report: Report, fit: Fit, caveats: Warning[]): Decision {
  const { headroomBefore, headroom, maxCount, overflowProbability, tightestHour } = fit;
  const admit = headroom >= 0 && !isFailing(report.verdict.status);
  const margin = formatRate(Math.abs(headroom), report.unit);
  const fits = [`It fits, with ${margin} to spare${inHour(tightestHour)}.`, ...caveats.map(({ message }) => message)];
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
