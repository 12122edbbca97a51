import { refusal, type Decision } from '../../admission/decision.js';
import type { Fit, ForecastFigures } from '../../admission/headroom.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';
import { SPLIT_LINK } from '../../store/published.js';
import { formatRate } from '../../units/format.js';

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

/** The answer for flows that fit the link like this. It reserves nothing. */
export function decide({ unit, verdict }: Report, fit: Fit): Decision {
  const failing = isFailing(verdict.status);
  const admit = fit.headroom >= 0 && !failing;
  const margin = formatRate(Math.abs(fit.headroom), unit);
  return {
    admit,
    code: admit ? 'fits' : 'no-headroom',
    reason: admit
      ? `It fits, with ${margin} to spare.`
      : failing
        ? `The link misses its target already. ${verdict.reason}`
        : `With it, the safe capacity would exceed the link's by ${margin}.`,
    ...fit,
    id: null,
    heldUntil: null,
  };
}
