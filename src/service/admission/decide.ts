import type { Flows } from '../../admission/headroom.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';
import { formatRate } from '../../units/format.js';
import { SPLIT_LINK } from '../../store/published.js';
import type { ForecastFigures, LinkHeadroom } from './link-headroom.js';
import { refusal, type Decision } from '../../admission/decision.js';

/** The figures to judge by or, where the link's headroom cannot be known, the refusal. */
export function figuresToJudgeBy({ state, verdict, warnings, settings, forecast }: Report): ForecastFigures | Decision {
  const { capacity, buffer } = settings;
  const { safeCapacity = null, overflowProbability = null } = forecast ?? {};
  if (state === 'stale') return refusal('stale', 'The link is stale: it has no recent measurements.');
  if (warnings.some(({ code }) => code === SPLIT_LINK.code)) return refusal('split-link', SPLIT_LINK.message);
  if (capacity === null || buffer === null) return refusal('no-capacity', 'The link has no capacity set.');
  if (safeCapacity === null || overflowProbability === null) {
    return refusal('warming-up', 'The link is warming up: it has too few slots for a forecast.');
  }
  if (verdict.status === 'unknown') return refusal('unknown', verdict.reason);
  return { capacity, buffer, safeCapacity, overflowProbability, failing: isFailing(verdict.status) };
}

/** Whether the `asked` flows fit beside the measured traffic and the `reserved` flows. It reserves nothing. */
export async function decide(
  { unit, verdict }: Report,
  linkHeadroom: LinkHeadroom,
  reserved: Flows[],
  requested: Flows,
): Promise<Decision> {
  const failing = isFailing(verdict.status);
  const fit = linkHeadroom.headroom.fit(reserved, requested);
  const [before, after] = await Promise.all(
    [fit.headroomBefore, fit.headroom].map((each) => linkHeadroom.overflowAt(each)),
  );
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
    ...(failing && { maxCount: 0 }),
    overflowProbability: { before, after: Math.max(before, after) },
    id: null,
    heldUntil: null,
  };
}
