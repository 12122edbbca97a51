import { refusal, type Decision } from '../../admission/decision.js';
import type { Fit, ForecastFigures } from '../../admission/headroom.js';
import type { HourAhead } from '../../admission/hours-ahead.js';
import { isFailing } from '../../forecast/verdict-status.js';
import type { Report } from '../../pipeline/report.js';
import { SPLIT_LINK } from '../../store/published.js';
import { formatRate, formatShare } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { judgedByDrops, warns } from '../../forecast/report/caveats.js';
import { fittedCandidates } from '../../forecast/assessment.js';
import type { ClassReport } from '../../forecast/classes/class-report.js';
import { InputError, quoted } from '../../units/input-error.js';

const HIDDEN_BURSTS = "The slots hide the link's own bursts, which may take some or all of that: watch its drops.";
const ASSUMED_BURSTS = "The slots hide the link's own bursts, so strong ones are assumed: watch its drops.";

export interface LinkFigures extends ForecastFigures {
  capacity: number;
  buffer: number;
  /** On a link with classes, the flow's. */
  class?: string;
  /** Why it is `failing`. */
  reason: string;
}

function lacksBuffer(report: Report): boolean {
  return report.settings.buffer === 0 && warns(report, 'buffer-assumed');
}

/** The class of this name, or else the last to be served. Undefined for a link that is one queue. */
function classOf({ classes = [] }: Report, name: string | undefined): ClassReport | undefined {
  const found = name === undefined ? classes.at(-1) : classes.find((each) => each.name === name);
  if (found || name === undefined) return found;
  const known = classes.length > 0 ? `only ${classes.map((each) => quoted(each.name)).join(', ')}` : 'nor any other';
  throw new InputError(`class: the link has no class ${quoted(name)}, ${known}`);
}

/** The figures to judge by or, where the link's headroom cannot be known, the refusal. */
export function figuresToJudgeBy(report: Report, className?: string): LinkFigures | Decision {
  const { state, verdict, warnings, settings, forecast } = report;
  const { capacity, buffer, target, maxDelaySeconds = Infinity } = settings;
  const { requiredCapacity = null, safeCapacity = null, overflowProbability = null } = forecast ?? {};
  if (state === 'stale') return refusal('stale', 'The link is stale: it has no recent measurements.');
  if (warnings.some(({ code }) => code === SPLIT_LINK.code)) return refusal('split-link', SPLIT_LINK.message);
  if (warns(report, 'port-down')) return refusal('unknown', verdict.reason);
  if (verdict.cause === 'dropping' && (!forecast || capacity === null)) return refusal('no-headroom', verdict.reason);
  if (capacity === null || buffer === null) return refusal('no-capacity', 'The link has no capacity set.');
  if (requiredCapacity === null || safeCapacity === null) {
    return refusal('warming-up', 'The link is warming up: it has too few slots for a forecast.');
  }
  const ofClass = classOf(report, className);
  const judged = ofClass && !warns(report, 'silent', 'classes-incomplete') ? ofClass.verdict : verdict;
  if (judged.status === 'unknown') return refusal('unknown', judged.reason);

  const figures = {
    capacity,
    buffer: Math.min(buffer, maxDelaySeconds * capacity),
    requiredCapacity,
    safeCapacity,
    overflowProbability,
  };
  const subject = ofClass && judged !== verdict ? `The class ${quoted(ofClass.name)}` : 'The link';
  const standing = {
    class: ofClass?.name,
    failing: isFailing(judged.status),
    reason: `${subject} misses its target already. ${judged.reason}`,
  };
  if (!warns(report, 'elastic-traffic')) return { ...figures, ...standing };
  // A new flow may not back off, so it is held to the queue's own need and loss.
  const loss = Math.max(forecast?.lossRatio ?? 0, report.measured.recentLossRatio ?? 0);
  const ofQueue = Math.max(
    safeCapacity,
    ...fittedCandidates(report)
      .filter(({ model }) => !model)
      .map((each) => each.requiredCapacity ?? 0),
  );
  const lossy = {
    failing: true,
    reason: `The link's elastic traffic keeps its queue full, so a flow that cannot back off would lose about ${formatShare(loss)}.`,
  };
  return { ...figures, requiredCapacity: ofQueue, safeCapacity: ofQueue, ...standing, ...(loss > target && lossy) };
}

function inHour(hour: HourAhead | undefined): string {
  if (hour?.grown) return " by the flow's end, at the link's present growth";
  return hour ? ` in the hour from ${new Date(hour.start).toISOString().slice(0, 16).replace('T', ' ')} UTC` : '';
}

function whyRefused(report: Report, margin: string, { tightestHour, tightestClass, byBurst }: Fit): string {
  if (tightestClass !== undefined && !byBurst)
    return `With it, the class ${quoted(tightestClass)} could miss its target: the flow is ${margin} too much.`;
  const cause = byBurst
    ? `Its burst would overflow the buffer: the link is ${margin} short of carrying it`
    : `With it, the safe capacity would exceed the link's by ${margin}`;
  return `${cause}${inHour(tightestHour)}.${lacksBuffer(report) ? ' No buffer is set, so none is counted on.' : ''}`;
}

/** The answer for flows that fit the link like this. It reserves nothing. A yes repeats the `caveats` in its reason. */
export function decide(report: Report, { failing, reason }: LinkFigures, fit: Fit, caveats: Warning[]): Decision {
  const { headroomBefore, headroom, maxCount, overflowProbability, tightestHour } = fit;
  const admit = headroom >= 0 && !failing;
  const margin = formatRate(Math.abs(headroom), report.unit);
  const fits = [
    `It fits, with ${margin} to spare${inHour(tightestHour)}.`,
    ...(judgedByDrops(report) ? [report.forecast?.basis === 'assumed' ? ASSUMED_BURSTS : HIDDEN_BURSTS] : []),
    ...caveats.map(({ message }) => message),
  ];
  return {
    admit,
    code: admit ? 'fits' : 'no-headroom',
    reason: admit ? fits.join(' ') : failing ? reason : whyRefused(report, margin, fit),
    headroomBefore,
    headroom,
    maxCount: failing ? 0 : maxCount,
    overflowProbability,
    id: null,
    heldUntil: null,
  };
}
